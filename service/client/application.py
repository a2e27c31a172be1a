"""An exday store for the eventsourcing library's own tools: its repository, followers, runners and systems."""

import logging
import os
from threading import RLock, Thread
from typing import Any

from eventsourcing.persistence import Recording
from eventsourcing.system import (
    Follower,
    Leader,
    NewSingleThreadedRunner,
    RecordingEvent,
    RecordingEventReceiver,
    Runner,
)
from eventsourcing.utils import EnvType

from exday.infrastructure.store.database import POLL_SECONDS, connect
from exday.infrastructure.store.library.application import StoreApplication
from exday.infrastructure.store.library.recorder import Recorder
from exday.infrastructure.store.locations import DEFAULT

RETRY_SECONDS = 1


class Application(StoreApplication, Leader[str]):
    """An exday store as an application of the eventsourcing library, for its repository, followers and runners.

    It only reads: `save` is refused. `repository.get` takes a series' id, `product:CODE` or `action:ID`, and
    `notification_log` has the events.
    """

    name = "Exday"
    log_section_size = 10_000

    def __init__(self, env: EnvType | None = None) -> None:
        """Open the store that `EXDAY_DB` names in the mapping `env`, or else in the environment, or `exday.db`."""
        location = self.construct_env(self.name, env).get("EXDAY_DB") or DEFAULT
        self._prompting = RLock()
        super().__init__(Recorder(connect(os.fspath(location))), env)

    def lead(self, follower: RecordingEventReceiver[str]) -> None:
        """Prompt this `follower` whenever the log grows. A runner calls it for you.

        Commands run elsewhere, so a thread watches the log until the application is closed.
        """
        with self._prompting:
            for each in self._followers_behind(follower):
                each.mappers[self.name] = self.mapper  # `follow` gave it one of its own kind, which cannot read exday
            super().lead(follower)
            self.previous_max_notification_id = None
        if len(self.followers) == 1:
            Thread(target=self._watch, name="exday-leader", daemon=True).start()

    def _followers_behind(self, receiver: RecordingEventReceiver[str]) -> list[Follower[Any]]:
        """What is led is a runner, a runner's thread for one follower, or a follower that takes its own prompts."""
        if isinstance(receiver, Runner):
            return [receiver.get(receiver.system.follower_cls(name)) for name in receiver.system.leads[self.name]]
        follower = getattr(receiver, "follower", receiver)
        return [follower] if isinstance(follower, Follower) else []

    def prompt_followers(self) -> None:
        """Tell the followers of the log's last event now, if it is new. They pull what they lack before it."""
        with self._prompting:
            end = self.recorder.max_notification_id()
            if end and end != self.previous_max_notification_id:
                (last,) = self.recorder.select_notifications(end, 1)
                prompt = RecordingEvent(self.name, [Recording(self.mapper.to_domain_event(last), last)], end - 1)
                for receiver in self.followers:
                    self._prompt(receiver, prompt)
                self.previous_max_notification_id = end

    def _prompt(self, receiver: RecordingEventReceiver[str], prompt: RecordingEvent[str]) -> None:
        if isinstance(receiver, NewSingleThreadedRunner):  # it would give a resumed follower that event once more
            for follower in self._followers_behind(receiver):
                follower.pull_and_process(self.name)
        else:
            receiver.receive_recording_event(prompt)

    def _watch(self) -> None:
        """It waits first, since a runner connects the rest of its system after `lead`."""
        reported = ""
        while not self.closing.wait(POLL_SECONDS):
            try:
                self.prompt_followers()
                reported = ""
            except Exception as error:
                if not self.closing.wait(RETRY_SECONDS) and repr(error) != reported:  # a runner closes followers first
                    logging.getLogger("exday").exception("Prompting exday's followers failed. It is tried again.")
                    reported = repr(error)

    def close(self) -> None:
        """Stop watching the log, and close the connection."""
        super().close()
        with self._prompting:
            self.recorder.close()
