"""A later exchange file never overwrites a result: it confirms it, or raises a break."""

from decimal import Decimal as D
from fractions import Fraction

import pytest

from exday import File, Refusal
from support import (
    CUM,
    EX,
    action,
    amounts,
    call,
    decimal,
    factor,
    fair_values,
    future,
    held,
    log,
    positions,
    products,
    series,
    settlement,
    standing,
    terms,
)

BEFORE = settlement(CUM, [("40.00", 0, 100), ("44.00", 0, 100), ("48.00", 0, 100)], [100])
# By R = 0.8: strikes x 0.8, sizes 100 / 0.8. The exchange lists new standard series at 32 and 40.
AFTER = settlement(
    EX, [("32.00", 1, 125), ("35.20", 1, 125), ("38.40", 1, 125), ("32.00", 0, 100), ("40.00", 0, 100)], [125]
)
EXCHANGE = sorted(
    [("32.00", 1, D(125)), ("35.20", 1, D(125)), ("38.40", 1, D(125)), ("32.00", 0, D(100)), ("40.00", 0, D(100))]
)


def options(store):
    return sorted((f"{s.strike:f}", s.version, s.size) for s in store.series("OPT"))


def kinds(store):
    return sorted((b.product, b.kind) for b in store.breaks())


def test_an_exchange_file_confirms_withdraws_and_lists(store):
    store.run(BEFORE, action(factor("0.8"), "OPT", "FUT", new_strikes=["32", "36"]))

    (loaded,) = store.load(AFTER)

    assert options(store) == EXCHANGE
    assert {s.status for s in store.series()} == {"active"}
    assert (loaded.counts["confirmed"], loaded.counts["withdrawn"], loaded.counts["listed"]) == (1, 3, 1)
    assert store.breaks() == []


def test_a_differing_result_stays_and_is_a_break_until_it_is_corrected(store):
    store.run(BEFORE, action(factor("0.79"), "OPT", "FUT"))

    store.load(AFTER)

    assert kinds(store) == [("FUT", "figures"), ("OPT", "figures")]
    assert [o for o in options(store) if o[1]] == [("31.60", 1, 127), ("34.76", 1, 127), ("37.92", 1, 127)]
    store.correct("Example", action(factor("0.8"), "OPT", "FUT"), reason="wrong factor")
    assert store.breaks() == []
    assert options(store) == EXCHANGE


def test_a_missed_action_is_found_with_its_factor_and_clears_when_it_is_recorded(store):
    store.load(BEFORE, positions(held(call("40.00"), 5)))

    store.load(AFTER)

    assert [(b.product, b.kind, b.implied_factor) for b in store.breaks()] == [
        ("FUT", "missed_action", D("0.8")),
        ("OPT", "missed_action", D("0.8")),
    ]
    store.run(action(factor("0.8"), "OPT", "FUT"))
    assert store.breaks() == []
    assert options(store) == EXCHANGE
    assert [(p.strike, p.version, p.long) for p in store.positions()] == [(32, 1, 5)]


def test_a_missed_action_is_found_when_no_original_series_was_ever_loaded(store):
    store.load(BEFORE)

    store.load(settlement(EX, [("80.00", 1, 125), ("40.00", 0, 100)], [100]))

    assert [(b.product, b.kind, b.implied_factor) for b in store.breaks()] == [("OPT", "missed_action", D("0.8"))]


def test_an_announced_action_that_the_exchange_has_applied_is_a_break_until_it_is_adjusted(store):
    store.load(BEFORE)
    store.announce(action(factor("0.8"), "OPT", "FUT"))

    store.load(AFTER)

    assert kinds(store) == [("FUT", "unapplied_action"), ("OPT", "unapplied_action")]
    store.adjust("Example")
    assert (store.breaks(), options(store)) == ([], EXCHANGE)


def test_an_action_that_the_exchange_did_not_apply_is_a_break_until_it_is_withdrawn(store):
    store.run(BEFORE, action(factor("0.8")))

    store.load(settlement(EX, [("40.00", 0, 100), ("44.00", 0, 100), ("48.00", 0, 100)], [100]))

    assert kinds(store) == [("OPT", "figures")]
    store.correct("Example", reason="postponed", withdraw=True)
    assert store.breaks() == []
    assert options(store) == [("40.00", 0, 100), ("44.00", 0, 100), ("48.00", 0, 100)]


def test_an_accepted_break_keeps_our_figures_and_is_not_raised_again(store):
    store.load(settlement(CUM, futures=[100]), settlement(EX, futures=[125]))

    accepted = store.accept("FUT-B1", note="not ours")
    store.load(settlement("2026-05-05", futures=[125]))

    assert (accepted.status, accepted.note, store.breaks()) == ("accepted", "not ours", [])
    assert standing(store) == [(None, 0, "100")]


def test_adopting_a_break_takes_the_exchange_s_figures_from_the_file_s_day(store):
    store.load(settlement(CUM, futures=[100]), settlement(EX, futures=[125]))

    store.accept("FUT-B1", note="the notice is lost", adopt=True)

    assert (standing(store, as_of=CUM), standing(store, as_of=EX)) == ([(None, 0, "100")], [(None, 0, "125")])


def test_loading_both_days_again_changes_nothing(store):
    store.load(BEFORE, AFTER)
    before = log(store)

    store.load(AFTER, BEFORE)

    assert log(store) == before


def test_a_series_that_is_gone_is_delisted_without_a_break(store):
    store.load(BEFORE, settlement(EX, [("40.00", 0, 100)]))

    assert (len(store.series(as_of=CUM)), standing(store), store.breaks()) == (4, [("40.00", 0, "100")], [])


def test_a_table_of_our_own_never_delists(store):
    store.load(BEFORE, series(call("40.00"), date=EX))

    assert len(store.series()) == 4


def test_an_earlier_day_can_be_loaded_later(store):
    store.load(series(call(price="3.50"), date=EX))

    store.load(series(call(price="3.00")))

    assert [(s.id, s.settlement_price) for day in (CUM, EX) for s in store.series(as_of=day)] == [
        ("OPT-000001", D("3.00")),
        ("OPT-000001", D("3.50")),
    ]


def test_an_earlier_day_is_linked_across_an_adjustment_as_if_it_had_come_first(store):
    store.load(AFTER)

    store.load(BEFORE)

    assert kinds(store) == [("FUT", "missed_action"), ("OPT", "missed_action")]
    store.run(action(factor("0.8"), "OPT", "FUT"))
    assert (options(store), store.breaks()) == (EXCHANGE, [])


def test_rows_of_products_never_loaded_are_counted_and_wait_for_their_series(store):
    store.load(BEFORE)

    (loaded,) = store.load(positions(held(call(), 5), held(future(product="FDAX"), 1), held(call(product="ALV"), 1)))

    assert (loaded.counts, len(store.positions())) == ({"kept out": 2}, 1)
    store.load(series(future(product="FDAX")))
    assert [p.product for p in store.positions()] == ["FDAX", "OPT"]


def test_all_unlisted_positions_are_reported_at_once(store):
    store.load(BEFORE)

    with pytest.raises(Refusal, match=r"(?s)line 2.*Nearest strikes: 40.00, 44.00.*line 4"):
        store.load(positions(held(call("41.00"), 1), held(call(), 1), held(call("99.00"), 1)))

    assert store.positions() == []


def test_a_positions_file_replaces_its_accounts_and_partial_only_its_products(store):
    store.load(BEFORE, positions(held(call(), 5), held(future(), 2), held(call(), 7, "A2")))

    store.load(positions(held(call(), 6), date=EX), partial=True)
    store.load(positions(held(call(), 8), date="2026-05-05"))

    def book(day):
        return [(p.account, p.product, p.long) for p in store.positions(as_of=day)]

    assert book(EX) == [("A1", "FUT", 2), ("A1", "OPT", 6), ("A2", "OPT", 7)]
    assert book("2026-05-05") == [("A1", "OPT", 8), ("A2", "OPT", 7)]


def test_a_reply_without_sizes_is_listed_but_not_adjusted_on_a_guess(store):
    row = '{"Product":"OPT","CallPut":"C","Strike":40,"VersionNr":0,"ExpirationDate":"2026-12-18"}'
    reply = File("reply.json", f'{{"data":{{"Contracts":{{"date":"{CUM}","data":[{row}]}}}}}}'.encode())
    store.load(reply, products({"product": "OPT", "currency": "EUR"}), series(call("44.00")))

    with pytest.raises(Refusal, match="size of OPT 2026-12-18 C 40"):
        store.run(action(factor("0.8")))


def test_positions_from_before_the_first_loaded_day_are_used_and_noted_as_an_assumption(store):
    result = store.run(BEFORE, positions(held(call("40.00"), 5), date="2026-04-28"), action(factor("0.8")))

    assert [(p.strike, p.long) for p in store.positions()] == [(32, 5)]
    assert any("2026-04-28" in assumption for assumption in result.assumptions)


def test_a_table_mends_a_size_on_its_own_day_but_not_on_a_later_one(store):
    store.load(series(future(size=10)))

    store.load(series(future(size=100)))
    store.load(series(future(size=125), date=EX))

    assert (standing(store), kinds(store)) == ([(None, 0, "100")], [("FUT", "missed_action")])


def test_an_option_keeps_its_price_when_only_its_share_is_renamed(store):
    store.run(series(call(price="3.00")), action({"kind": "redesignation", "new_company": "Renamed AG"}))

    assert [(s.settlement_price, s.underlying_company) for s in store.series()] == [(D("3.00"), "Renamed AG")]


def test_settlement_prices_of_the_api_find_their_series_by_contract_id(store):
    def reply(query, row):
        return File(
            "reply.json", f'{{"data":{{"{query}":{{"date":"{CUM}","data":[{{"Product":"OPT",{row}}}]}}}}}}'.encode()
        )

    store.load(series(call(price="3.00")))
    contract = '"ContractID":7,"CallPut":"C","Strike":40,"VersionNr":0,"ContractSize":100,"ExpirationDate":"2026-12-18"'

    store.load(
        reply("SettlementPrices", f'"ContractID":7,"SettlementDate":"{EX}","SettlementPrice":3.25'),
        reply("Contracts", contract),
    )

    assert [s.settlement_price for s in store.series()] == [D("3.25")]


@pytest.mark.parametrize("folder", ["products", "refdata", "positions"])
def test_every_real_sample_loads(store, shared, folder):
    samples = sorted((shared / "samples" / folder).iterdir())

    loaded = [store.load(sample, date="2026-07-13", account="A1")[0] for sample in samples]

    assert [each.rows > 0 for each in loaded] == [True] * len(samples) != []


@pytest.mark.parametrize(
    ("currency", "places", "lepo", "sizes", "strikes"),
    [
        ("GBX", 0, [], (1000, 1036), ["28", "44", "60", "68", "70", "72", "76", "92"]),
        ("GBX", 0, ["1"], (1000, 1036), ["60", "68", "70", "72", "76", "300", "420"]),
        ("EUR", 1, ["0.01"], (100, 104), ["4.00", "4.40", "4.80", "5.20", "6.00"]),
    ],
)
def test_a_missed_action_keeps_the_positions_in_coarsely_rounded_strikes(store, currency, places, lepo, sizes, strikes):
    adjusted = [decimal(Fraction(strike) * Fraction("0.965"), places) for strike in strikes]
    book = positions(*(held(call(strike), net) for net, strike in enumerate(strikes, 1)))
    store.load(settlement(CUM, [(strike, 0, sizes[0]) for strike in strikes + lepo], currency=currency), book)
    rows = [(strike, 1, sizes[1]) for strike in adjusted + lepo] + [(strikes[3], 0, sizes[0])]
    store.load(settlement(EX, rows, currency=currency))

    store.run(action(factor("0.965"), {"code": "OPT", "type": "option", "strike_decimals": places}), close="400")

    assert [(p.long, p.strike) for p in store.positions()] == list(enumerate(adjusted, 1))
    assert (len(store.series()), store.breaks()) == (len(rows), [])


def test_series_that_were_closed_out_and_still_trade_are_a_break_and_are_not_listed_twice(store):
    takeover, values, rows = terms("cash_takeover"), fair_values((call(), "5.00")), [("40.00", 0, 100)]
    store.run(settlement(CUM, rows), positions(held(call(), 10)), values, action(takeover))

    store.load(settlement(EX, rows), settlement("2026-05-05", rows))

    assert (kinds(store), store.series()) == ([("OPT", "figures")], [])
    store.correct("Example", action(takeover, ex_date="2026-05-06"), reason="postponed", fair_values=values)
    assert (store.breaks(), len(store.series(all=True))) == ([], 1)
    assert sum(row.amount for row in store.cash()) == 5000  # 5.00 x 100 x 10


def previous_day(price, size):
    row = f'"Product":"FUT","VersionNr":0,"ContractSize":{size},"ExpirationDate":"2026-12-18"'
    row += f',"CallPut":null,"Strike":null,"PreviousDaySettlementPrice":{price}'
    return File("reply.json", f'{{"data":{{"Contracts":{{"date":"{EX}","data":[{{{row}}}]}}}}}}'.encode())


@pytest.mark.parametrize("size", [100, 125])
def test_a_previous_day_price_never_replaces_a_loaded_one(store, size):
    store.load(series(future("40.00")), previous_day("32.0", size))

    assert store.run(action(factor("0.8"), "FUT")).series[0].after.settlement_price == 32


def test_a_previous_day_price_of_a_row_that_differs_from_the_record_is_left_out(store):
    store.load(series(future("40.00"), date="2026-04-29"), previous_day("32.0", 125))

    with pytest.raises(Refusal, match="No prices of the cum day"):
        store.run(action(factor("0.8"), "FUT"))


@pytest.mark.parametrize("partial", [False, True])
def test_positions_files_of_one_command_do_not_erase_each_other(store, partial):
    options = File("options.csv", positions(held(call(), 10)).content)
    futures = File("futures.csv", positions(held(future(), 2), held(call(), 7, "A2")).content)
    store.load(BEFORE, options, futures, partial=partial)
    before = log(store)

    store.load(futures, options, partial=partial)

    assert log(store) == before
    assert [(p.account, p.product, p.long) for p in store.positions()] == [
        ("A1", "FUT", 2),
        ("A1", "OPT", 10),
        ("A2", "OPT", 7),
    ]
    assert {(i.name, i.origin) for i in store.run(action(factor("0.8"), "OPT", "FUT")).inputs} >= {
        ("positions in OPT", "options.csv"),
        ("positions in FUT", "futures.csv"),
    }


def test_two_files_of_one_command_that_differ_on_an_account_s_product_are_refused(store):
    with pytest.raises(Refusal, match="also has A1's positions in OPT"):
        store.load(BEFORE, positions(held(call(), 10)), positions(held(call("44.00"), 5)))


@pytest.mark.parametrize(("row", "other"), [(call(), "FUT"), (future(), "OPT")])
def test_figures_that_cash_rests_on_are_corrected_and_not_adopted(store, row, other):
    store.run(BEFORE, positions(held(row, 10)), action(factor("0.79"), "OPT", "FUT"))
    store.load(AFTER)

    with pytest.raises(Refusal, match=r"exday correct.*published_factor"):
        store.accept(row["product"], note="Eurex is right", adopt=True)
    assert store.accept(other, note="Eurex is right", adopt=True).status == "adopted"


@pytest.mark.parametrize("how", [{"withdraw": True}, {"file": action(factor("0.97"), ex_date="2026-05-05")}])
def test_an_action_applied_too_early_leaves_no_doubles_of_our_own_table_s_series(store, how):
    strikes = "38.00", "40.00", "60.00"
    store.run(series(*map(call, strikes), close="40"), positions(held(call("60.00"), 10)), action(factor("0.97")))
    store.load(series(*(call(strike, "2.00") for strike in strikes), date=EX, close="40"))

    store.correct("Example", reason="postponed", **how)

    assert [(s.id[-1], f"{s.strike:f}", s.settlement_price) for s in store.series(as_of=EX)] == [
        ("1", "38.00", 2),
        ("2", "40.00", 2),
        ("3", "60.00", 2),
    ]
    assert sum(row.amount for row in store.cash()) == (0 if "withdraw" in how else D("1.80"))  # -20 x (99.91 - 100)


STANDARD, OLDER = call("40.00", "3.00"), call("38.00", "4.50", version=1, size=105)


def test_our_own_table_may_gain_an_older_adjusted_series(store):
    store.load(series(STANDARD, date="2026-04-29"), positions(held(STANDARD, 10)))

    store.load(series(STANDARD, OLDER))

    assert (standing(store), store.breaks()) == ([("40.00", 0, "100"), ("38.00", 1, "105")], [])
    assert amounts(store.run(action(factor("0.97"))).cash) == [("A1", "2.70")]  # -10 x 3.00 x (103 x 0.97 - 100)


def test_no_cash_rests_on_the_price_of_a_guessed_pair(store):
    store.load(series(STANDARD, date="2026-04-29"), positions(held(STANDARD, 10)), series(OLDER))
    store.accept("OPT", note="an old series")

    with pytest.raises(Refusal, match="row of version 1"):
        store.run(action(factor("0.97")))

    assert amounts(store.run(series(STANDARD, OLDER), action(factor("0.97"))).cash) == [("A1", "2.70")]


@pytest.mark.parametrize("standard", [[], [call("40.00", "1.00")]])
def test_our_own_ex_date_table_may_be_loaded_before_the_action_is_recorded(store, standard):
    adjusted = call("32.00", "2.40", version=1, size=125)
    store.load(series(STANDARD), positions(held(STANDARD, 10)), series(adjusted, *standard, date=EX))

    store.run(action(factor("0.8")))
    later = store.run(action(factor("0.97"), ex_date="2026-05-05"))

    assert ([s.id for s in store.series() if s.version == 2], store.breaks()) == (["OPT-000001"], [])
    assert amounts(later.cash) == [("A1", "-3.12")]  # -10 x 2.40 x (129 x 0.97 - 125)


def test_a_bad_row_is_told_once_though_its_product_is_decided_twice(store):
    store.run(series(future(), close="40.00"), action(factor("0.9"), "FUT"))
    store.successor("FUT", code="FUU", on="2026-05-05")

    with pytest.raises(Refusal) as refused:
        store.load(
            series(future(expiry="2027-03-19"), date="2026-05-06"), products({"product": "FUU", "price_decimals": 3})
        )

    assert str(refused.value).count("takes no new expiries") == 1
