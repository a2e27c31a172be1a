"""A product's facts that stand, and its decisions so far, from a day on: what deciding starts from."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from exday.domain import events as ev
from exday.domain.deciding.case import DAY, Fact, Record, Start
from exday.projections import daily, implied_facts, positions
from exday.projections.implied_facts import Placed, PlainDays
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader


def product_facts(reader: Reader, index: JournalIndex, stream: Sequence[Placed]) -> list[Fact]:
    """Product data and circulars, from the product's own stream."""
    facts = list(implied_facts.of_product(reader, [each for each in stream if each[0] <= index.until]))
    facts += [Fact(at, event) for at, event in stream if isinstance(event, ev.ProductStated | ev.SuccessorStated)]
    return [fact for fact in facts if index.retractions.stands(fact.position)]


class Named(Struct):
    """What some days' files have said of series, also those files that no longer stand."""

    facts: list[ev.ProductEvent] = []
    ids: set[str] = set()


def fill(record: Record, reader: Reader, index: JournalIndex, start: Start, last: date = date.max) -> Named:
    """Add the facts and the decided data of the days from the start on."""
    code = record.product.code
    events: list[Placed] = [*daily.since(reader, code, start.day, last)]
    facts, plain, named = list[Fact](), PlainDays(reader), Named()
    if index.earlier and start.day <= index.earlier.effective:
        books = positions.of_earlier_release(reader, code, start.day, index.until)
        events = sorted(events + [(at, reader.event(at)) for at in books], key=lambda each: each[0])
        earlier = [(at, event) for at, event in events if at <= index.until and event.effective <= last]
        facts += implied_facts.of_days(reader, code, start.day, earlier, index.until)
    latest: dict[tuple[type, date], ev.DailyEvent] = {}
    for position, event in events:
        if isinstance(event, daily.FACTS):
            facts.append(Fact(position, event))
        elif isinstance(event, ev.PositionsRecorded):
            record.revisions[event.statement] = event.revision
            for account, held in event.holdings.items():
                key = event.effective, event.statement, account
                record.positions[key], record.costs[key] = held, event.costs.get(account, {})
        elif isinstance(event, daily.RECORDS):
            latest[type(event), event.effective] = event
            if isinstance(event, ev.PricesRecorded) and event.stated and event.effective >= start.series_from:
                if index.is_of_the_market(event.effective, position):
                    facts.append(plain.fact(position, event))
                else:
                    named.ids.update(event.prices)
    record.daily += [event for event in latest.values() if not getattr(event, "void", False)]
    record.facts += sorted((fact for fact in facts if _stands(index, fact)), key=lambda fact: fact.position)
    named.facts += (fact.event for fact in facts)
    return named


def _stands(index: JournalIndex, fact: Fact) -> bool:
    match event := fact.event:
        case ev.SeriesStated(origin="settlement"):
            return index.is_of_the_market(event.effective, fact.position)
        case ev.PositionsStated():
            return index.retractions.stands(event.statement)
    return index.retractions.stands(fact.position)


def add_the_day_before(record: Record, reader: Reader, start: Start) -> None:
    """The last prices before the eve's, which those are held against."""
    prices = daily.latest(reader.on(start.series_from - 2 * DAY), record.product.code, ev.PricesRecorded)
    if prices and prices not in record.daily:
        record.daily.insert(0, prices)


def add_the_eve(record: Record, reader: Reader, index: JournalIndex, start: Start) -> None:
    """The last decided data of each sort before the start, and the last prices that were stated by contract id."""
    code, eve = record.product.code, reader.on(start.day - DAY)
    record.daily[:0] = [event for kind in daily.RECORDS if (event := daily.latest(eve, code, kind))]
    if last := daily.latest(eve, code, ev.ContractPricesStated):
        stated = daily.since(reader, code, last.effective, last.effective)
        facts = (Fact(at, event) for at, event in stated if isinstance(event, ev.ContractPricesStated))
        record.facts += [fact for fact in facts if index.retractions.stands(fact.position)]
