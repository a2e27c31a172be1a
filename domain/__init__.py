"""The rules, aggregates and events. No clock, file, database, randomness or float."""
