"""An applied action as a workbook, whole or for one account."""

from exday.domain.advices import limited_to
from exday.infrastructure.writers.workbook import workbook
from exday.projections import advices, positions, results, series
from exday.projections.reader import Reader


def export(reader: Reader, action: str, account: str | None) -> bytes:
    state = results.find_applied(reader, action)
    result = results.select(reader, state)
    on_the_day = reader.on(reader.as_of or result.ex_date)
    codes = {life.series.product for life in series.by_id(on_the_day, (s.id for s in result.series))}
    held = [each for code in sorted(codes) for each in positions.select(on_the_day, account, code)]
    if account is not None:
        result = limited_to(account, result, advices.deleted_orders(reader, state), (each.series for each in held))
    return workbook(result, sorted(held, key=lambda position: position.account), account)
