"""Use cases: each loads, decides and saves, inside one `Work`."""
