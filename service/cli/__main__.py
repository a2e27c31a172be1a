"""`python -m exday.cli`, for where the `exday` script is not on the path."""

import sys

from exday.cli.main import script

if __name__ == "__main__":  # the service's child processes import this module again
    sys.exit(script())
