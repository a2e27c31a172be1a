"""The first and the last day on which each product has anything on record."""

from datetime import date

from exday.projections.living import PRODUCT
from exday.projections.reader import Reader

_DATED = (
    ("product_days", "product", "day", "day"),
    ("series", PRODUCT, "listed", "CASE WHEN expiry > listed THEN expiry ELSE listed END"),
    ("series_changes", PRODUCT, "day", "day"),
    ("closures", "product", "day", "day"),
    ("breaks", "product", "day", "day"),
)


def select(reader: Reader) -> dict[str, tuple[date, date]]:
    """By product. It goes through whole tables."""
    found: dict[str, tuple[date, date]] = {}
    for table, product, first, last in _DATED:
        sql = f"SELECT {product}, min({first}), max({last}) FROM {table} WHERE position <= ? GROUP BY 1"
        for code, *texts in reader.query(sql, reader.position):
            days = [*map(date.fromisoformat, texts), *found.get(code, ())]
            found[code] = min(days), max(days)
    return found


def days_with_data(reader: Reader) -> tuple[date, date] | None:
    """The first and the last for which anything was stated or closed."""
    sql = "SELECT min(day), max(day) FROM product_days WHERE position <= ?"
    first, last = (reader.query(sql, reader.position) or [(None, None)])[0]
    return (date.fromisoformat(first), date.fromisoformat(last)) if first else None
