"""The advices of one run."""

from pathlib import Path

from msgspec import Struct

from exday.domain.mailing import Mailing
from exday.infrastructure.readers.files import File
from exday.infrastructure.writers.advices import files
from exday.infrastructure.writers.advices.language import Language
from exday.infrastructure.writers.advices.layout import Layout
from exday.infrastructure.writers.advices.letters import Letters

NO_FIRM = "The advices name no sender. Give your firm's name with --firm, or in $EXDAY_FIRM."


class Batch(Struct, kw_only=True):
    """An action's letters, of all accounts or of one `account`."""

    action: str
    account: str | None
    pre_advice: bool
    """Whether they rest on a forecast."""
    position: int
    """The place of their figures in the log. Give it as `since` next time."""
    since: int | None
    """That of the figures which they replace, if any."""
    advices: list[files.Advice]
    warnings: list[str]

    def write(self, folder: Path) -> files.Written:
        return files.write(self.advices, folder, action=self.action, position=self.position, account=self.account)


class Stationery:
    """How a firm's letters look. A bad language or template is refused before any figure is read."""

    def __init__(self, *, language: str, firm: str, template: File | None) -> None:
        self._language, self._firm, self._layout = Language(language), firm.strip(), Layout(template)
        self._is_anonymous = not (self._firm or template)

    def batch(self, mailing: Mailing, account: str | None) -> Batch:
        letters = Letters(mailing, self._language, self._firm)
        pre_advice, position = mailing.estimate is not None, mailing.present.position
        pages = ((name, self._layout.page(letters.to(name))) for name in mailing.addressees(account))
        return Batch(
            action=mailing.action,
            account=account,
            pre_advice=pre_advice,
            position=position,
            since=mailing.previous.position if mailing.previous else None,
            advices=[files.named(mailing.action, *page, pre_advice=pre_advice, position=position) for page in pages],
            warnings=[*mailing.warnings, *[NO_FIRM] * self._is_anonymous],
        )
