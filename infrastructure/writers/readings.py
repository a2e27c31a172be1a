"""A notice that was read, and not stored, in the shape of an action."""

from msgspec.structs import asdict

from exday.domain.action import action_id
from exday.domain.inputs import NoticeReading


def as_action(reading: NoticeReading) -> dict[str, object]:
    stated = {name: value for name, value in asdict(reading.notice).items() if value not in (None, ())}
    return {"id": action_id(reading.notice), "issued": None, **stated, "status": "read", "findings": reading.findings}
