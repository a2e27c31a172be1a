import json
import subprocess
import sys

import pytest
from cloudevents.core.formats.json import JSONFormat

from exday import Exday, File, Refusal
from servers import Broker, until
from support import action, call, factor, last_position, series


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
