"""Read models: append-only tables that are derived from the log, and the queries on them."""
