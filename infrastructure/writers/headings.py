"""What a person reads in a workbook where a script reads a field's name."""

_SPECIAL = {
    "id": "Series",
    "right": "Call or put",
    "flex": "Flexible",
    "lepo": "LEPO",
    "style": "Exercise style",
    "equalisation": "Equalisation per contract",
    "amount": "Amount received",
    "cash": "Cash received",
    "cost": "Total cost",
    "position": "Position in the log",
    "new_code": "New product code",
    "ex_date": "Ex-date",
}


def heading(name: str) -> str:
    """`before_strike` is `Strike before`."""
    first, _, rest = name.partition("_")
    if first in ("before", "after") and rest:
        name = f"{rest}_{first}"
    return _SPECIAL.get(name) or name.replace("_", " ").capitalize()
