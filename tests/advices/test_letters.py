"""Unless a test says otherwise, R is 0.95, and 100 shares become 105. A long call at 3.00 then receives 0.75."""

import html
import re
from fractions import Fraction

import pytest

from exday import Exday, File
from exday.domain.errors import BadInput, Conflict, NotFound
from pages import words
from support import (
    CUM,
    EX,
    OTHER_ISIN,
    action,
    call,
    dividend,
    factor,
    fair_values,
    future,
    half_up,
    held,
    last_position,
    positions,
    put,
    series,
    table,
    terms,
)

BOOK = held(call(), 10), held(put(), -4, "OTHER")


def orders(*rows, date=CUM):
    columns = "order_id", "product", "account"
    return table("orders.csv", [{"date": date} | dict(zip(columns, row, strict=True)) for row in rows])


def applied(store, *more, book=BOOK):
    return store.run(action(factor("0.95")), series(call(), put()), positions(*book), *more)


def letter(store, account="A1", action="Example", **options):
    [advice] = store.advice(action, account=account, **options)
    return words(advice.html.partition("<body")[2])


def sums(page):
    """Each payment as its arithmetic gives it on a calculator, and as it is printed."""
    for row in re.findall(r"<td>([-\d][^<]* × [^<]*)</td><td[^>]*>\w+ ([^<]*)<", html.unescape(page)):
        arithmetic, amount = (text.translate(str.maketrans("×−÷", "*-/", ",")) for text in row)
        yield half_up(eval(re.sub(r"[\d.]+", r"Fraction('\g<0>')", arithmetic)), 2), Fraction(amount)


def test_an_advice_has_the_holding_before_and_after_its_cash_and_its_orders(db):
    with Exday(db) as store:
        applied(store, orders(("O1", "OPT", "A1")))
        store.correct("Example", action(factor("0.96")), reason="a typo")
        first = letter(store, firm="Example Bank", known_at=store.commands()[0].position)
        second = letter(store)

    for text in (
        "Example Bank As of", "OPT call 18 Dec 2026 10 long 40.00 → 38.00 100 → 105 0 → 1",
        "10 × 3.00 × (100 − 105 × 0.95000000) EUR 7.50 Total EUR 7.50", "You receive EUR 7.50", "O1 (OPT)",
        "not a notice from Eurex",
    ):  # fmt: skip
        assert text in first
    assert "changed" not in first
    assert "O1 (OPT)" in second
    assert "Corrected corporate action advice" in second
    assert "Strike 38.00 38.40 Size (shares) 105 104 Equalisation EUR 7.50 EUR 4.80" in second  # 30 x (100 - 99.84)
    assert "On balance: You pay EUR 2.70" in second


def test_a_german_advice_has_no_english_number_or_date(store):
    applied(store, book=[held(call(), -2000)])

    text = letter(store, language="de")

    assert "18.12.2026 2.000 short 40,00 → 38,00" in text
    assert "-2.000 × 3,00 × (100 − 105 × 0,95000000) -1.500,00 EUR" in text
    assert "Sie zahlen 1.500,00 EUR" in text
    assert not re.search(r"\b(the|and|of|May|2026-)", text.partition("Referenz")[0])


@pytest.mark.parametrize("currency", ["EUR", "GBX"])
def test_the_arithmetic_of_equalisations_and_margins_gives_what_is_booked(store, currency):
    lepo = "1" if currency == "GBX" else "0.01"
    rows = call("400", "31.37"), call(lepo, "411.07"), put("417", "19.91", flex="Y"), future("412.85")
    book = positions(
        *(
            held(row | {"flex": row.get("flex", "N")}, net)
            for row, net in zip(rows, (1731, -977, 313, -59), strict=True)
        )
    )
    store.run(
        action(dividend("17.3", "4.1", currency), "OPT", "FUT"), series(*rows, currency=currency), book, close="412.35"
    )
    assert "variation margin of your futures for 4 May 2026 is not included" in letter(store)
    store.load(series(future("396.10", size=store.series("FUT")[0].size), date=EX, currency=currency))
    store.close_day(EX)

    [advice] = store.advice("Example")

    booked = sorted(Fraction(row.amount) for row in store.cash())
    assert len(booked) == 4
    assert sorted(sums(advice.html)) == [(amount, amount) for amount in booked]
    assert f"Total {currency.replace('X', 'P')} {sum(row.amount for row in store.cash()):,f}" in words(advice.html)
    assert "is not included" not in advice.html


def test_a_takeover_closes_out_and_its_withdrawal_takes_the_cash_back(store):
    values = fair_values((call(), "6.42"), (future(), "45.10"))
    book = positions(held(call(), 12), held(future(), -5))
    store.run(action(terms("cash_takeover"), "OPT", "FUT"), series(call(), future()), book, values)
    closed = letter(store)
    store.correct("Example", withdraw=True, reason="OTHER asked for it")

    assert "12 long → closed out" in closed
    assert "12 × 6.42 × 100 EUR 7,704.00 2 Close-out -5 × (45.10 − 40.00) × 100 EUR -2,550.00" in closed
    assert "adjustment withdrawn" in (text := letter(store))
    assert "Status closed out open" in text
    assert "On balance: You pay EUR 5,154.00" in text
    assert "OTHER" not in text


def test_a_conversion_of_sizes_has_no_factor(store):
    row = call(size="101.4", version=1)
    store.load(series(row), positions(held(row, 10)))
    result = store.convert_sizes(EX)

    assert "10 × 3.00 × (101.4 − 101) EUR 12.00" in (text := letter(store, action=result.action))
    assert "R-factor" not in text


def test_a_basket_names_its_code_and_its_shares(store):
    spin_off = terms("spin_off", method="basket", ratio="0.2", new_isin=OTHER_ISIN)
    store.run(
        action(spin_off, {"code": "OPT", "type": "option", "new_code": "OPB"}), series(call()), positions(BOOK[0])
    )

    assert "code: OPB. One contract delivers 100 shares of DE0007164600 + 20 shares of DE0008404005." in letter(store)


def test_each_account_gets_its_own_orders_even_under_one_id_and_one_of_nobody_is_pointed_out(store):
    working = orders(("7", "OPT", "A1"), ("7", "FUT", "WAITING"), ("8", "OPT", None), ("9", "FAR", "ELSEWHERE"))
    store.run(action(factor("0.95"), "OPT", "FUT"), series(call(), future(), future(product="FAR")), working)

    batch = store.advice_batch("Example")

    assert [(a.account, re.findall(r"\d \([A-Z]+\)", words(a.html))) for a in batch.advices] == [
        ("A1", ["7 (OPT)"]),
        ("WAITING", ["7 (FUT)"]),
    ]
    assert "These orders name no account, and so are in no advice: 8." in batch.warnings


def test_a_holding_that_a_correction_moves_is_advised_to_both_accounts_and_a_third_hears_of_no_change(store):
    applied(store)
    store.load(positions(held(call(), 0), held(call(), 10, "A2")))
    store.correct("Example", reason="the wrong account")

    assert "Position 10 long none Equalisation EUR 7.50 none" in letter(store)
    assert "On balance: You pay EUR 7.50" in letter(store)
    assert "On balance: You receive EUR 7.50" in letter(store, "A2")
    assert "Nothing has changed for your account" in (text := letter(store, "OTHER"))
    assert "Corrected" not in text


def test_changes_count_from_the_previous_application_or_from_the_position_that_is_named(store):
    applied(store)
    first = last_position(store)
    store.correct("Example", action(factor("0.96")), reason="a typo")
    store.correct("Example", action(factor("0.97")), reason="another")  # 103 shares: 30 x (100 - 99.91) = 2.70

    assert "On balance: You pay EUR 2.10" in letter(store)
    assert "On balance: You pay EUR 4.80" in letter(store, since=first)
    assert "balance" not in letter(store, since=0)
    with pytest.raises(BadInput, match="lies after"):
        store.advice("Example", since=last_position(store), known_at=first)


def test_what_a_withdrawal_has_taken_back_is_not_taken_back_again(store):
    applied(store)
    store.correct("Example", withdraw=True, reason="too early")
    store.amend("Example", action(factor("0.96")))
    store.adjust("Example")

    assert "Strike 40.00 38.40" in (text := letter(store))
    assert "On balance: You receive EUR 4.80" in text
    assert "count from the action's withdrawal" in store.advice_batch("Example").warnings[0]


def test_an_application_that_was_undone_in_between_still_counts_as_advised(store):
    store.load(series(call()), positions(BOOK[0]))
    store.announce(action(factor("0.95")))
    store.close_day(CUM)
    store.undo(store.commands()[-1].id, reason="too early")
    waiting = letter(store)
    store.amend("Example", action(factor("0.96")))
    store.adjust("Example")

    assert "An earlier adjustment for this action has been reversed." in waiting
    assert "On balance: You pay EUR 2.70" in letter(store)


def test_a_margin_that_is_booked_anew_is_a_change_too(store):
    store.run(action(factor("0.8"), "FUT"), series(future()), positions(held(future(), 2)))
    store.load(series(future("33.00", size=125), date=EX))
    store.close_day(EX)
    store.undo(store.commands()[-1].id, reason="a wrong price")
    store.load(series(future("32.50", size=125), date=EX))
    store.close_day(EX)

    assert "Variation margin EUR 250.00 EUR 125.00" in (text := letter(store))
    assert "On balance: You pay EUR 125.00" in text


def test_a_cost_is_carried_over(store):
    applied(store, book=[held(call(), 10, cost="2100")])

    assert "Total cost: EUR 2,100.00, unchanged. Per share: 2.10 → 2.00." in letter(store)


def test_a_corrected_cost_is_a_change(store):
    applied(store, book=[held(call(), 10, cost="2100")])
    store.load(positions(held(call(), 10, cost="2200")))
    store.correct("Example", reason="the cost")

    assert "Total cost EUR 2,100.00 EUR 2,200.00" in letter(store)
    with pytest.raises(BadInput, match="The log ends at"):
        letter(store, since=last_position(store) + 1)


def test_an_action_that_was_withdrawn_later_still_has_its_pre_advice_as_of_the_cum_day(store):
    applied(store)
    store.correct("Example", withdraw=True, reason="called off")

    assert "You would receive about EUR 7.50" in letter(store, as_of=CUM)


def test_even_a_template_that_prints_all_it_is_handed_has_nothing_of_another_account(store):
    names = re.findall(r"(?m)^  (\w+(?:, \w+)*)  ", store.template("advice").decode().partition("#}")[0])
    everything = File("all.html", f"{{{{ [{', '.join(names)}] }}}}".encode())
    secret = put("77.77", "5.55")
    book = File("SECRET-book.csv", positions(BOOK[0], held(secret, 4321, "SECRET"), date="2026-04-29").content)
    store.run(action(factor("0.95")), series(call(), secret), book, orders(("SECRET-1", "OPT", "SECRET")))
    store.correct("Example", action(factor("0.96")), reason="SECRET complained")
    assert "SECRET" in repr(store.result("Example").inputs)

    for template in None, everything:
        [advice] = store.advice("Example", account="A1", template=template)

        assert "38.40" in advice.html
        assert not re.search(r"SECRET|77\.77|5\.55|4,321|Struct|Decimal", advice.html)


def test_names_are_text_in_the_page_and_in_its_style(store):
    name = '</style><b>"x"\u202e{{ 7 * 7 }}'
    applied(store, book=[held(call(), 1, name)])

    [advice] = store.advice("Example", firm="<script>")

    assert (advice.html.count("</style>"), advice.html.count("<script"), advice.html.count("\u202e")) == (1, 0, 0)
    assert '</style><b>"x"\\u202e{{ 7 * 7 }}' in words(advice.html)
    assert not re.search(r"src=|href=|url\(|@import", advice.html)


def test_an_open_action_gets_a_pre_advice_that_names_its_prices_and_what_it_lacks(store):
    day = "2026-04-17"
    book = positions(held(call(), 10), held(put(), -4), date=day)
    store.load(series(call(), put(price=None), date=day), book, orders(("O1", "OPT", "A1"), date=day))
    store.announce(action(dividend("2.00")))
    before = last_position(store)

    [advice], blind = store.advice("Example", close="40"), letter(store)

    text = words(advice.html)
    assert advice.file.startswith("pre-advice_")
    assert "<title>Pre-advice" in advice.html
    for expected in (
        "Nothing has been booked", "The estimate uses the prices of 17 April 2026.", "40.00 → 38.00", "EUR 7.50",
        "The settlement price for holding no. 2", "cannot be estimated in full", "that will be deleted", "O1 (OPT)",
    ):  # fmt: skip
        assert expected in text
    assert "Total" not in text
    assert "turn an amount to receive into one to pay" in text
    assert "40.00 → ?" in blind
    assert "Not yet known The share's closing price" in blind
    assert last_position(store) == before


def test_what_cannot_be_advised_is_refused(store):
    applied(store)
    store.announce(action(factor("0.9"), id="later", ex_date="2026-08-04"))
    store.cancel("later")
    id = store.actions()[0].id

    with pytest.raises(NotFound, match="no holding and no order of the account 'a1'"):
        store.advice(id, account="a1")
    with pytest.raises(BadInput, match="only for a pre-advice"):
        store.advice(id, close="40")
    with pytest.raises(BadInput, match="Choose en"):
        store.advice(id, language="../en")
    with pytest.raises(Conflict, match="cancelled"):
        store.advice("later")
