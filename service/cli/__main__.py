"""`python -m exday.cli`, for where the `exday` script is not on the path."""

from exday.cli.main import main

raise SystemExit(main())
