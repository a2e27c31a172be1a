"""The JSON Schema of each event's data. `python -m exday.infrastructure.schemas docs/schemas` publishes them."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from exday.domain.events import EVENTS

Schema = dict[str, Any]


def generate() -> dict[str, Schema]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {name: json.loads(msgspec.json.encode(dialect | msgspec.json.schema(kind))) for name, kind in EVENTS.items()}


def published(folder: Path) -> dict[str, Schema]:
    return {path.stem: json.loads(path.read_bytes()) for path in folder.glob("*.json")}


def incompatibilities(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Only new events and new optional fields leave both stored events and their consumers working."""
    if isinstance(old, dict) and isinstance(new, dict):
        of_names = not path or path.endswith(("/properties", "/$defs"))
        for key in sorted(old if of_names else (old.keys() | new.keys()) - {"description", "title"}):
            if key in old and key in new:
                yield from incompatibilities(old[key], new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} was {'removed' if key in old else 'added'}"
    elif isinstance(old, list) and isinstance(new, list) and path.endswith(("/required", "/enum")):
        if set(old) != set(new):
            yield f"{path} changed from {old} to {new}"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from incompatibilities(before, after, f"{path}/{number}")
    elif old != new:
        yield f"{path} changed from {old} to {new}"


def publish(folder: Path) -> list[str]:
    """Write the schemas, unless one that is there would change incompatibly: then answer with how."""
    schemas = generate()
    if problems := list(incompatibilities(published(folder), schemas)):
        return problems
    folder.mkdir(parents=True, exist_ok=True)
    for name, schema in schemas.items():
        (folder / f"{name}.json").write_text(json.dumps(schema, indent=2) + "\n", encoding="utf-8")
    return []


if __name__ == "__main__":
    sys.exit("\n".join(publish(Path(sys.argv[1]))) or 0 if len(sys.argv) == 2 else __doc__)
