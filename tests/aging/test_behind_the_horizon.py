"""Series that have expired, but are not yet on record as delisted. Prices are illustrative."""

from support import action, call, dividend, series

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
