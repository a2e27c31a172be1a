"""The running service: the API and the console as one application, with its health, metrics and logs."""
