"""What notices call each kind of action."""

from exday.domain.errors import BadInput
from exday.infrastructure.readers.notices.passage import Passage, pattern
from exday.infrastructure.readers.notices.spelling import DATE

_NAMES = {
    "special_dividend": (
        r"sonder-?(?:dividende|ausschüttung)|außerordentliche dividende|(?:special|extraordinary) (?:cash )?dividend"
    ),
    "bonus_issue": (
        r"kapitalerhöhung aus gesellschaftsmitteln|(?:gratis|bonus|berichtigungs)-?aktien(?:ausgabe)?"
        r"|bonus (?:shares? issue|issue|shares?)"
    ),
    "rights_issue": (
        r"(?:kapitalerhöhung mit )?bezugsrecht(?:s-?(?:ausgabe|emission|angebot)|en?)?"
        r"|(?:capital increase with )?subscription rights|rights (?:issue|offering)"
    ),
    "reverse_split": (
        r"reverse[- ](?:stock[- ]|share[- ])?split|(?:aktien|kapital)?-?(?:zusammenlegung|konsolidierung)"
        r"|(?:share |stock )?consolidation|umgekehrter aktiensplit"
        r"|kapitalherabsetzung durch (?:aktien)?zusammenlegung"
    ),
    "split": r"(?:aktien-?|stock[- ]|share[- ])?split|aktienteilung",
    "capital_repayment": (
        r"(?:kapital|nennwert)-?rück(?:zahlung|führung)|capital (?:repayment|return)|(?:return|repayment) of capital"
        r"|(?:par|nominal) value repayment"
    ),
    "spin_off": r"abspaltung|spin[- ]?off|demerger",
    "share_merger": r"fusion|verschmelzung|(?:share )?merger|aktien(?:um)?tausch|share exchange",
    "isin_change": r"isin[- ]?(?:change|änderung|wechsel)|change of isin|änderung der isin|new isin|neue isin",
    "name_change": r"name change|change of name|namensänderung",
}
_NAME = pattern(r"\b(?:" + "|".join(f"(?P<{kind}>{names})" for kind, names in _NAMES.items()) + r")\b")
_FILLER = pattern(
    rf"{DATE}|[0-9]{{1,6}} ?: ?[0-9]{{1,6}}|\W|\b(?:and|und|mit|with|of|von|vom|as|an?|einer|by|durch|issue|ausgabe"
    r"|payment|ausschüttung|shares|aktien|update|aktualisierung|basket|methode?)\b"
)
_LONGEST = 200
_SIDE_EFFECTS = ("isin_change", "name_change")


def kinds_named(value: Passage) -> list[str]:
    """The kinds in the header's cell. A word that belongs to none of them may change everything, and is refused."""
    spelt = value.text[:_LONGEST]
    kinds = list(dict.fromkeys(str(match.lastgroup) for match in _NAME.finditer(spelt)))
    if _FILLER.sub("", _NAME.sub(" ", spelt)) or spelt != value.text or not main_kinds(kinds):
        raise BadInput(
            f'exday does not know how to read a notice of the kind "{spelt}".',
            "It reads special dividends, rights issues, splits, reverse splits, bonus issues, capital repayments, "
            "spin-offs and share mergers. For any other, write an action file: the kind published_factor takes any R.",
            line=value.line,
        )
    return kinds


def kinds_mentioned(terms: Passage) -> dict[str, Passage]:
    return {str(match.lastgroup): terms.at(match) for match in reversed(terms.find_all(_NAME))}


def main_kinds(kinds: list[str]) -> list[str]:
    """A consolidation that comes with a capital repayment is part of it."""
    absorbed = (*_SIDE_EFFECTS, "reverse_split") if "capital_repayment" in kinds else _SIDE_EFFECTS
    return [kind for kind in kinds if kind not in absorbed]
