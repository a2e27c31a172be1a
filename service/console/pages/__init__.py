"""The routes of the console, by what they show."""
