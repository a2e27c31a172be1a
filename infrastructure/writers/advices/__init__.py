"""Advices as printable pages, in the client's language and the firm's layout."""
