"""Readers that turn the bytes of a user's file into the records of `exday.domain.inputs`."""
