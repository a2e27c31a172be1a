"""The core's texts and names as they stand on a page: in the operator's words, and with links."""

import re
from urllib.parse import quote

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup, escape

from exday.console.language import Piece, as_title, in_words, translated
from exday.infrastructure.writers.visible import visible

_ROLES = {"/new": "operator", "/evening": "operator", "/access": "admin"}
_COMMANDS = {
    "accept": "Accepted break", "adjust": "Adjustment", "amend": "Amendment", "announce": "New action",
    "approve": "Approval", "cancel": "Cancellation", "close-day": "Close of day", "correct": "Correction",
    "convert-sizes": "Conversion of sizes", "reject": "Rejection", "run": "Load and adjustment", "adopt": "Adoption",
    "token-create": "New token", "token-revoke": "Revoked token", "withdraw": "Withdrawal",
}  # fmt: skip
_EVENTS = {
    "NewSeriesListed": "Listed", "CorporateActionAnnounced": "Action announced", "FactorFixed": "R fixed",
    "PositionsSnapshotted": "Positions noted", "VersionIncremented": "Version raised", "ContractDelisted": "Delisted",
    "ProductDefined": "Product described", "ProductStated": "Product data loaded", "ProductRecoded": "Code changed",
    "SuccessorStated": "Circular recorded", "MarginSettled": "Margin booked", "MarginDoubted": "Margin in doubt",
}  # fmt: skip
_ACTION_IN_A_SUMMARY = re.compile(
    r"((?:^|(?<=, )|(?<=; ))(?:announced|amended|cancelled|applied|reversed|withdrew|confirmed the inputs of"
    r"|booked the margin of|proposed P[0-9]+ on) )([A-Za-z0-9._-]+)"
)


def _text(text: str) -> Markup:
    return escape(visible(text))


@pass_context
def said(context: Context, text: object, action: str | None = None) -> Markup:
    """A refusal, warning, task or break. `action` is the one that it is about, if that is not the page's."""
    state, who = context.get("state"), context.get("who")
    action = action or (state.id if state else "")

    def shown(piece: Piece) -> Markup:
        path, _, anchor = piece.link.partition("#")
        subject = piece.subject or action
        if piece.is_a_field and state:  # it is on this page, and loading that anew would lose what was typed
            return _text(piece.text)
        if not (path and who and who.may(_ROLES.get(path, "reader"))) or ("{}" in path and not subject):
            return _text(piece.text)
        link = path.format(quote(subject, "")) + (f"#{anchor}" if anchor else "")
        return Markup('<a href="{}">{}</a>').format(link, visible(piece.text))

    return Markup().join(map(shown, translated(str(text or ""))))


@pass_context
def deeds(context: Context, summary: str) -> Markup:
    """A command's summary, with each action under its company's name."""
    parts, shown = _ACTION_IN_A_SUMMARY.split(summary), Markup()
    for before, verb, id in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        state = context["states"].get(id)
        named = (
            Markup('<a href="{}">{}</a>').format(context["at"].to("/actions/", id), visible(state.notice.company))
            if state
            else id
        )
        shown += _text(before + verb) + named
    return shown + _text(parts[-1])


def command_name(name: str) -> str:
    return _COMMANDS.get(name) or as_title(name.replace("-", "_"))


def event_name(kind: str) -> str:
    return _EVENTS.get(kind) or as_title(kind)


FILTERS = {each.__name__: each for each in (said, deeds, command_name, event_name, in_words, as_title)}
