"""From the decisions of a forecast to its answer. Every figure is that of `deciding/` and `rules.py`."""
