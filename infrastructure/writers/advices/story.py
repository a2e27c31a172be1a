"""What an action does to the share, in plain words."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation

from exday.domain.notice import Notice
from exday.domain.numbers import EXACT, trimmed
from exday.infrastructure.writers.advices.language import Language

_AMOUNTS = "special_dividend", "regular_dividend", "repayment", "subscription_price", "dividend_disadvantage", "cash"
_COUNTS = "old_shares", "new_shares", "ratio"
_NO_SUCCESSOR = "spin_off", "share_distribution", "cash_takeover"
"""In these kinds, a new ISIN or company does not take the share's place."""


def name_of(kind: str, language: Language) -> str:
    known = language.words["kinds"].get(kind)
    return str(known["name"]) if known else _in_words(kind).capitalize()


def story(notice: Notice, currency: str | None, language: Language) -> list[str]:
    """`currency` is the share's, for terms that name none. A kind without words of its own has its terms listed."""
    fields = {"company": notice.company, "ex_date": language.date(notice.ex_date)}
    if notice.kind not in language.words["kinds"]:
        return _of_an_added_kind(notice, fields, language)
    fields |= _terms(notice.terms, notice.terms.get("currency", currency), language)
    sentences = list(language.words["kinds"][notice.kind]["story"])
    if notice.kind not in _NO_SUCCESSOR:
        sentences.append(language.words["share"]["successor"])
    facts, told = {*fields, notice.terms.get("method"), notice.terms.get("paid_per")}, []
    for sentence in ({"say": each} if isinstance(each, str) else each for each in sentences):
        if facts.issuperset(sentence.get("if", "").split()) and facts.isdisjoint(sentence.get("unless", "").split()):
            with suppress(KeyError):
                told.append(sentence["say"].format_map(fields))
    return told


def _terms(terms: dict[str, str], currency: str | None, language: Language) -> dict[str, str]:
    numbers = {name: Decimal(terms[name]) for name in (*_AMOUNTS, *_COUNTS, "r_factor") if name in terms}
    if "old_shares" in numbers:
        numbers["added_shares"] = EXACT.subtract(numbers["new_shares"], numbers["old_shares"])

    def written(name: str, value: Decimal) -> str:
        if name in _AMOUNTS:
            return language.money(trimmed(value, 2), currency)
        return language.number(value) if name == "r_factor" else language.shares(trimmed(value))

    fields = {name: written(name, value) for name, value in numbers.items() if value}
    company, isin = terms.get("new_company"), terms.get("new_isin")
    if isin:
        fields["other"] = language.say("share", "named" if company else "only_isin", company=company, isin=isin)
    elif company:
        fields["other"] = company
    return fields


def _of_an_added_kind(notice: Notice, fields: dict[str, str], language: Language) -> list[str]:
    def written(value: str) -> str:
        try:
            return language.number(Decimal(value)) if "." in value else value
        except InvalidOperation:
            return value

    terms = "; ".join(f"{_in_words(name)} {written(str(v))}" for name, v in notice.terms.items() if name != "kind")
    told = [language.say("share", "unknown_kind", kind=_in_words(notice.kind), **fields)]
    return [*told, language.say("share", "unknown_terms", terms=terms)] if terms else told


def _in_words(name: str) -> str:
    return name.replace("_", " ")
