"""Prometheus metrics: of the requests, summed over all workers, and of the store, read when they are asked for."""

import os
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from exday.client import Exday
from exday.projections.actions import action_states

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
REQUESTS = Histogram(
    "exday_http_request_seconds", "Time until the answer begins.", ["method", "route", "status"], registry=None
)


def exposition(exday: Exday) -> bytes:
    registry = CollectorRegistry()
    if SHARED_FOLDER in os.environ:
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(REQUESTS)
    registry.register(_Store(exday))
    return generate_latest(registry)


class _Store(Collector):
    def __init__(self, exday: Exday) -> None:
        self._exday = exday

    def collect(self) -> Iterator[GaugeMetricFamily]:
        exday, reader = self._exday, self._exday.reader()
        waiting = len(action_states(reader).open)
        yield GaugeMetricFamily("exday_log_position", "Events in the log.", reader.position)
        yield GaugeMetricFamily("exday_actions_announced", "Actions that are not applied yet.", waiting)
        yield GaugeMetricFamily("exday_breaks_open", "Open breaks.", len(exday.breaks()))
        yield GaugeMetricFamily("exday_proposals_open", "Proposals that wait for approval.", len(exday.proposals()))
        lag = GaugeMetricFamily("exday_consumer_lag", "Events that a consumer has not read.", labels=["name", "kind"])
        for consumer in exday.status():
            if consumer.kind != "built-in":
                lag.add_metric([consumer.name, consumer.kind], consumer.lag)
        yield lag
        if last := exday.last_verification():
            yield GaugeMetricFamily("exday_verified", "1 if the last verification found nothing.", last.report.ok)
            yield GaugeMetricFamily("exday_verified_timestamp_seconds", "When it ran.", last.at.timestamp())
