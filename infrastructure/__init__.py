"""The event store, file readers and writers, and calendars."""
