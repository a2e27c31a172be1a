"""Events as CloudEvents in a NATS JetStream stream."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress

import nats.errors
from nats.aio.client import Client
from nats.js.errors import NotFoundError

from exday.domain.errors import Refusal
from exday.domain.views import LoggedEvent
from exday.infrastructure.store.mapper import encode

HEADER_ROOM = 1024
TIMEOUT_SECONDS = 10


class BrokerUnavailable(Refusal):
    """The broker cannot be reached, or did not take a message."""


def message_id(event: LoggedEvent) -> str:
    """A command's id is random, so this is unique among stores, and the same in a copy of the log."""
    return f"{event.command}-{event.position}"


def cloud_event(event: LoggedEvent, limit: int) -> bytes:
    """In the structured JSON form. One that is too large goes without its data, which `position` finds in the log."""
    attributes = {
        "specversion": "1.0", "id": message_id(event), "source": "exday", "type": f"exday.{event.type}",
        "subject": event.stream, "time": event.recorded_at, "datacontenttype": "application/json",
        "position": str(event.position), "effective": event.effective, "actor": event.actor, "command": event.command,
    }  # fmt: skip
    whole = encode(attributes | {"data": event.data})
    return whole if len(whole) <= limit else encode(attributes | {"dataomitted": True})


class Stream:
    """Every message names the sequence that it must follow, so the broker itself refuses a gap or a double."""

    def __init__(self, client: Client, name: str) -> None:
        self._name, self._jetstream = name, client.jetstream(timeout=TIMEOUT_SECONDS)
        self._limit, self.sequence = client.max_payload - HEADER_ROOM, 0

    async def last(self) -> tuple[str, int] | None:
        """The command and position of the last message, if the stream still holds it. A missing stream is made."""
        try:
            info = await self._jetstream.stream_info(self._name)
        except NotFoundError:
            info = await self._jetstream.add_stream(name=self._name, subjects=[f"{self._name}.>"])
        self.sequence = info.state.last_seq
        if (most := info.config.max_msg_size) and most > 0:
            self._limit = min(self._limit, most - HEADER_ROOM)
        if self.sequence:
            with suppress(NotFoundError):
                message = await self._jetstream.get_msg(self._name, self.sequence)
                command, _, position = (message.headers or {}).get("Nats-Msg-Id", "").rpartition("-")
                return command, int(position) if position.isdecimal() else 1
        return None

    async def publish(self, events: Sequence[LoggedEvent]) -> None:
        """All are sent before the first answer is awaited."""
        sent = (
            self._jetstream.publish(
                f"{self._name}.{event.data.get('product', '-')}.{event.type}",
                cloud_event(event, self._limit),
                headers={
                    "Nats-Msg-Id": message_id(event),
                    "Nats-Expected-Last-Sequence": str(before),
                    "Content-Type": "application/cloudevents+json",
                },
            )
            for before, event in enumerate(events, self.sequence)
        )
        for answer in await asyncio.gather(*sent, return_exceptions=True):
            if isinstance(answer, BaseException):
                raise answer
        self.sequence += len(events)


@asynccontextmanager
async def stream(url: str, name: str) -> AsyncIterator[Stream]:
    """Errors are told by their kind and the server's words alone: the URL may hold a password."""

    async def quiet(_: Exception) -> None:
        """The failure itself reaches the caller."""

    client = Client()
    try:
        await client.connect(
            url, allow_reconnect=False, max_reconnect_attempts=1, reconnect_time_wait=0, error_cb=quiet
        )
        yield Stream(client, name)
    except (nats.errors.Error, OSError) as error:
        said = getattr(error, "description", None) or type(error).__name__
        raise BrokerUnavailable(
            f"The broker is not available: {said}.", "Check --nats and that it has JetStream."
        ) from None
    finally:
        if client.is_connected:
            with suppress(nats.errors.Error, OSError):
                await client.close()
