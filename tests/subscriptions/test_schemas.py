import json
from pathlib import Path

import msgspec
import pytest

from exday.infrastructure import schemas
from exday.infrastructure.store.mapper import encode, to_event

PUBLISHED = schemas.published(Path(__file__).parents[2] / "docs" / "schemas")
STORED = dict(line.split(" ", 1) for line in Path(__file__).with_name("stored_events.txt").read_text().splitlines())


def test_published_schemas_are_compatible_and_current():
    assert list(schemas.incompatibilities(PUBLISHED, schemas.generate())) == []
    assert schemas.generate() == PUBLISHED, "run: python -m exday.infrastructure.schemas docs/schemas"


@pytest.mark.parametrize(
    ("fields", "compatible"),
    [
        ([("size", int), ("note", str, "")], True),
        ([("size", int), ("note", str)], False),
        ([("size", str)], False),
        ([("size", int | None)], False),
        ([("size", int, 0)], False),
        ([("lot", int)], False),
    ],
)
def test_only_a_new_optional_field_is_compatible(fields, compatible):
    old, new = ({"E": msgspec.json.schema(msgspec.defstruct("E", f))} for f in ([("size", int)], fields))
    assert any(schemas.incompatibilities(old, new)) != compatible


def test_a_removed_event_is_not_published_over(tmp_path):
    (tmp_path / "Gone.json").write_text("{}")
    assert schemas.publish(tmp_path) == ["/Gone was removed"]


@pytest.mark.parametrize("topic", STORED)
def test_a_stored_payload_keeps_its_meaning(topic):
    assert json.loads(encode(to_event(topic, STORED[topic]))).items() >= json.loads(STORED[topic])["data"].items()
