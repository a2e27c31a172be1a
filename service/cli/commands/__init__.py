"""The commands. Each turns its arguments into one call of the Python API."""
