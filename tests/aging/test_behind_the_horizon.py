"""Series that have expired, but are not yet on record as delisted. Prices are illustrative."""

from datetime import date, timedelta

from exday.projections import records
from support import action, call, dividend, held, positions, series

GONE, LIVING = call(expiry="2026-03-20"), call()


def test_a_late_file_s_series_is_known_between_its_listing_and_its_expiry(store):
    store.load(series(LIVING, call(expiry="2026-04-24"), date="2026-04-20"))
    store.close_day("2026-04-30")
    store.load(series(call("44.00"), GONE, call("48.00"), date="2026-03-02"))
    end = [event for event in store.events() if event.type == "ContractDelisted"][-1]

    assert end.stream in [each.id for each in store.series(known_at=end.position - 1)]
    assert end.stream not in [each.id for each in store.series(known_at=end.position)]


def test_no_series_is_left_with_the_announcement_of_a_cancelled_action(store):
    store.load(series(GONE, LIVING, date="2026-03-02"))
    id = store.announce(action(dividend(4))).id
    store.close_day("2026-04-01")
    store.cancel(id, reason="called off")

    def told(type):
        return [event.stream for event in store.events() if event.type == type]

    assert told("CorporateActionAnnounced") == told("AnnouncementWithdrawn") != []


def test_a_break_about_a_holding_does_not_take_a_load_back_through_every_book(store, monkeypatch):
    days, starts, fill = [date(2026, 4, 1) + timedelta(n) for n in range(8)], [], records.fill
    store.load(series(call(), date=days[0]))
    for day in days[1:]:
        store.load(positions(held(call(), 1), held(call("44.00"), 2), date=day))
    assert [found.about for found in store.breaks()] == ["holding"]
    monkeypatch.setattr(records, "fill", lambda *given, **more: starts.append(given[3].day) or fill(*given, **more))

    store.load(series(call(), call("44.00"), date=days[-1] + timedelta(1)))

    assert min(starts) == days[-1]
    assert [(f"{p.strike}", p.long) for p in store.positions()] == [("40.00", 1), ("44.00", 2)]
    assert store.verify().problems == []
