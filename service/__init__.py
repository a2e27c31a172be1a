"""exday."""
