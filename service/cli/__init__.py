"""The `exday` command."""
