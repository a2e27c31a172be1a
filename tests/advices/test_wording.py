import re
from datetime import date
from decimal import Decimal

import pytest

from exday.domain.kinds import KINDS
from exday.domain.notice import Notice
from exday.infrastructure.writers.advices.language import Language
from exday.infrastructure.writers.advices.story import name_of, story
from support import ISIN, OTHER_ISIN, terms

EN, DE = Language("en"), Language("de")
OTHER = {"new_isin": OTHER_ISIN, "new_company": "Other SE"}
STORIES = [
    (terms("special_dividend", special_dividend="1234.5"), "special dividend of EUR 1,234.50", "von 1.234,50 EUR je"),
    (terms("spin_off", method="vwap"), "do not deliver the new share", "nicht Teil der Kontrakte"),
    (terms("spin_off", method="basket", ratio="0.2", **OTHER), "receive 0.2 shares of the new", "sie 0,2 Aktien"),
    (terms("capital_repayment", repayment=2, currency="GBP"), "repays capital of GBP 2.00 per", "von 2,00 GBP je"),
    (terms("capital_repayment", repayment=2, old_shares=9, new_shares=8), "share after the", "Aktie nach der"),
    (
        terms("capital_repayment", repayment=2, old_shares=9, new_shares=8, paid_per="old_share"),
        "9 shares. The repayment is EUR 2.00 for each share before the consolidation. From",
        "9 Aktien. Die Rückzahlung beträgt 2,00 EUR je Aktie vor der Zusammenlegung. Ab",
    ),
    (terms("bonus_issue", old_shares=10, new_shares=11), "10 shares receives 1 share more", "gibt es 1 Aktie zus"),
    (terms("split", old_shares=1, new_shares=3), "3 shares in place of 1 share.", "3 Aktien anstelle von 1 Aktie."),
    (terms("reverse_split", old_shares=5, new_shares=1), "1 share in place of 5", "1 Aktie anstelle von 5"),
    (terms("share_merger", old_shares=4, new_shares=3, **OTHER), "Other SE (ISIN DE0008404005) takes", "2026 Other"),
    (terms("rights_issue", old_shares=7, new_shares=9, subscription_price=5), "buy 2 shares more", "Bezug von 2"),
    (terms("share_distribution", ratio="0.5", new_isin=OTHER_ISIN), "0.5 shares of that", "um die Aktie mit der ISIN"),
    (terms("mixed_offer", ratio=2, cash="3.1"), "2 shares of the bidder. They also receive EUR 3.10", "3,10 EUR in"),
    (terms("cash_takeover"), "taken over for cash", "gegen Barzahlung übernommen"),
    (terms("redesignation", new_company="New AG"), "New AG takes the place", "tritt ab dem 4. Mai 2026 New AG"),
    (terms("ordinary_dividend", regular_dividend="0.125"), "dividend of EUR 0.125", "von 0,125 EUR"),
    (terms("published_factor", r_factor="0.96"), "for it is 0.96.", "beträgt 0,96."),
    (terms("size_conversion"), "rounded to whole shares", "auf ganze Aktien gerundet"),
]


def told(given, language):
    notice = Notice(company="Example AG", isins=(ISIN,), ex_date=date(2026, 5, 4), terms=given, products=())
    return " ".join(story(notice, "EUR", language))


@pytest.mark.parametrize(("given", "english", "german"), STORIES, ids=[given["kind"] for given, *_ in STORIES])
def test_each_kind_is_told_with_its_terms(given, english, german):
    assert english in told(given, EN)
    assert german in told(given, DE)


def test_every_kind_that_exday_has_is_among_those():
    own = {kind for kind, cls in KINDS.items() if cls.__module__ == "exday.domain.kinds"}

    assert {given["kind"] for given, *_ in STORIES} == own


def test_a_share_that_is_handed_out_does_not_replace_the_old_one_and_a_term_of_0_is_not_told():
    assert "takes the place" not in told(terms("share_distribution", ratio=1, **OTHER), EN)
    assert "regular" not in told(terms("special_dividend", special_dividend=1, regular_dividend="0.00"), EN)


def test_a_kind_that_someone_adds_gets_its_name_and_terms_and_no_claim():
    given = terms("loyalty_payment", payment="1.50", currency="EUR")

    assert name_of("loyalty_payment", EN) == "Loyalty payment"
    assert told(given, EN) == (
        "The share of Example AG is subject to a corporate action (loyalty payment) with effect from 4 May 2026. "
        "Its terms are: payment 1.50; currency EUR."
    )
    assert told(given, DE).endswith("payment 1,50; currency EUR.")


def test_both_languages_have_the_same_sentences_with_the_same_fields():
    def shape(words):
        if isinstance(words, dict):
            return {key: value if key in ("if", "unless") else shape(value) for key, value in words.items()}
        return [shape(each) for each in words] if isinstance(words, list) else set(re.findall(r"{(\w+)}", words))

    assert shape(EN.words | {"formats": {}}) == shape(DE.words | {"formats": {}})


def test_german_has_its_own_numbers_and_dates():
    assert DE.arithmetic("-1200 x (1348.50 - 13) / 100") == "-1.200 × (1.348,50 − 13) ÷ 100"
    assert DE.money(Decimal("-1234567.80"), "SEK") == "-1.234.567,80 SEK"
    assert (DE.date(date(2026, 3, 5)), DE.date(date(2026, 3, 5), short=True)) == ("5. März 2026", "05.03.2026")
    assert EN.number(Decimal("1E+3")) == "1,000"
