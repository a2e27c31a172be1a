"""The HTTP API. Each route is one call of the Python API."""
