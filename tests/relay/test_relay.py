import asyncio
import json
import socket
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import nats
import pytest
from cloudevents.core.formats.json import JSONFormat

from exday import Exday, File, Refusal
from servers import free_port
from support import action, call, factor, last_position, series


def until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited for a minute")


class Broker:
    def __init__(self, folder):
        self.port, self.folder, self.process = free_port(), folder, None
        self.url = f"nats://relay:s3cret@127.0.0.1:{self.port}"

    def start(self):
        settings = self.folder / "nats.conf"
        settings.write_text("max_payload: 8192\n")
        program = Path(sysconfig.get_path("scripts"), "nats-server")
        options = ["-js", "-a", "127.0.0.1", "-p", str(self.port), "-sd", self.folder, "-c", settings]
        self.process = subprocess.Popen(
            [program, *options, "--user", "relay", "--pass", "s3cret"], stderr=subprocess.DEVNULL
        )

        def listening():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        until(listening)

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait()

    def messages(self):
        async def read():
            async with await nats.connect(self.url) as client:
                stream = client.jetstream()
                last = (await stream.stream_info("exday")).state.last_seq
                return [await stream.get_msg("exday", n) for n in range(1, last + 1)]

        return asyncio.run(read())


@pytest.fixture
def broker(tmp_path):
    broker = Broker(tmp_path)
    yield broker
    broker.stop()


def test_events_arrive_as_cloud_events_by_product_and_type_and_only_once(store, broker):
    broker.start()
    store.load(series(call()))
    store.relay(broker.url, once=True)
    store.run(File("large.json", action(factor("0.8")).content + b" " * 10_000))

    assert store.relay(broker.url, once=True) == store.relay(broker.url, once=True) == last_position(store)

    messages = broker.messages()
    assert [int(json.loads(m.data)["position"]) for m in messages] == list(range(1, last_position(store) + 1))
    by_subject = {m.subject: m for m in messages}
    adjusted = JSONFormat().read(None, by_subject["exday.OPT.SeriesAdjusted"].data)
    assert (adjusted.get_type(), adjusted.get_data()["after"]["size"]) == ("exday.SeriesAdjusted", "125")
    assert adjusted.get_id() == by_subject["exday.OPT.SeriesAdjusted"].headers["Nats-Msg-Id"]
    assert json.loads(by_subject["exday.-.NoticeRecorded"].data)["dataomitted"] is True


def test_the_relay_waits_out_a_broker_and_survives_a_kill(store, db, broker):
    def start():
        return subprocess.Popen(
            [sys.executable, "-m", "exday.cli", "relay", "--nats", broker.url, "--db", db], stderr=subprocess.PIPE
        )

    def told():
        return store.status()[-1]

    store.load(series(*(call(f"{n}.00") for n in range(1, 700))))
    relay = start()
    try:
        until(lambda: told().error)
        waiting = told()
        broker.start()
        until(lambda: told().position)
        relay.kill()
        said = relay.communicate()[1]
        relay = start()
        until(lambda: not told().lag)
        broker.stop()
        store.load(series(call("800.00")))
        until(lambda: told().error)
        broker.start()
        until(lambda: not told().lag)
    finally:
        relay.kill()
        relay.communicate()

    assert (waiting.name, waiting.lag, told().error) == ("relay:exday", 701, None)
    assert b"Waiting" in said
    assert "s3cret" not in said.decode() + waiting.error
    assert [int(json.loads(m.data)["position"]) for m in broker.messages()] == list(range(1, 705))


def test_a_stream_of_another_log_is_refused(store, broker, tmp_path):
    broker.start()
    store.load(series(call()))
    with Exday(tmp_path / "other.db") as other:
        other.load(series(call()))
        other.relay(broker.url, once=True)

    with pytest.raises(Refusal, match="another log"):
        store.relay(broker.url, once=True)
