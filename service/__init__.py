"""Corporate action adjustments for Eurex equity options and futures, event-sourced.

This adjusts a book for a special dividend, with a notice and a book that come with a clone. The prices are
illustrative:

```python
from exday import Exday, Refusal

with Exday("python.db") as store:
    store.load("examples/book.csv", date="2026-03-25")
    action = store.announce("service/demo/notices/handelsbanken-2026.txt")
    try:
        result = store.adjust(action.id, close="142.35")
    except Refusal as refusal:
        raise SystemExit(f"{refusal.cause} {refusal.remedy}")

    print(result.factors)  # {'SE0007100599': Decimal('0.92928917')}
    for row in result.bookings:
        print(row.account, row.product, row.before.size, row.after.size, row.cash, row.currency)
```
"""

from importlib import import_module
from typing import TYPE_CHECKING

from exday.client import Exday, read_notice
from exday.domain.errors import Refusal
from exday.domain.views import LoggedEvent
from exday.infrastructure.readers.files import File

__all__ = ["Application", "Exday", "File", "LoggedEvent", "Mapper", "Projection", "Refusal", "read_notice"]

if TYPE_CHECKING:
    from exday.client.application import Application
    from exday.infrastructure.store.library.mapper import Mapper
    from exday.projections.downstream import Projection
else:
    _ON_DEMAND = {
        "Application": "exday.client.application",
        "Mapper": "exday.infrastructure.store.library.mapper",
        "Projection": "exday.projections.downstream",
    }

    def __getattr__(name: str) -> object:
        if name in _ON_DEMAND:
            return getattr(import_module(_ON_DEMAND[name]), name)
        raise AttributeError(f"module 'exday' has no attribute {name!r}")
