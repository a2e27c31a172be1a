"""Response times on the whole-market store, for 20 readers: at rest, and while a large action is adjusted."""

import json
import subprocess
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import cycle, islice
from random import Random
from statistics import quantiles
from time import perf_counter, sleep
from urllib.parse import urlsplit

from benchmarks.bench import Bench
from benchmarks.market import HERMES, Market
from benchmarks.report import Line, heading, times_as_long
from benchmarks.timing import EXDAY, Cost, exday
from exday import Exday

READERS = 20
PATHS = {
    "API": ["/v1/series?product=HMI&as_of=2015-06-03", "/v1/series", "/v1/events?after=1000", "/v1/actions",
            "/v1/positions?account=A0", "/v1/series/HMI-000200/history"],
    "pages": ["/", "/actions/hermes", "/products/HMI", "/series/HMI-000200", "/account?name=A0", "/audit"],
}  # fmt: skip
Times = dict[str, list[float]]


class Client:
    def __init__(self, address: str, headers: dict[str, str]) -> None:
        self._connection, self._headers = HTTPConnection(urlsplit(address).netloc, timeout=600), headers

    def ask(self, method: str, path: str, body: str | None = None) -> float:
        began = perf_counter()
        self._connection.request(method, path, body, self._headers)
        response = self._connection.getresponse()
        if (text := response.read()) and response.status != 200:
            raise SystemExit(f"{path} answered {response.status}: {text[:300]!r}")
        return perf_counter() - began


@contextmanager
def serving(db: str) -> Iterator[Callable[[], Client]]:
    """A server with one worker, and the way to connect to it as an operator."""
    with Exday(db) as store:
        headers = {"Authorization": f"Bearer {store.create_token('operator').token}"}
        headers |= {"Cookie": f"exday_session={store.admit('session')}", "Content-Type": "application/json"}
    command = [EXDAY, "serve", "--db", db, "--port", "0", "--format", "json", "--rate-limit", "1000000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            address = json.loads(server.stdout.readline())["address"]
            yield lambda: Client(address, headers)
        finally:
            server.terminate()


def service(bench: Bench) -> Iterator[Line]:
    large = Market.of_one_option(bench.series)._replace(day=bench.market.day)
    with bench.stores.new(bench.whole) as db:
        exday(db, "load", bench.market.positions_file(bench.folder / "book.csv", bench.book // 10))
        exday(db, "run", bench.market.action_file(bench.folder / "hermes.json", *HERMES))
        both = bench.market._replace(products=bench.market.products | large.products)
        exday(db, "load", both.settlement_file(bench.folder / "day.txt"))
        exday(db, "announce", large.action_file(bench.folder / "large.json", "OPT"))
        with serving(db) as connect:
            yield heading(f"p95 of {READERS} readers during a large adjustment, over that at rest")
            yield from _measure(connect, 20 * bench.scale)


def _measure(connect: Callable[[], Client], seconds: float) -> Iterator[Line]:
    def adjusting() -> None:
        """A dry run does all the same work under the write lock, and can be repeated."""
        until = perf_counter() + seconds
        while perf_counter() < until:
            connect().ask("POST", "/v1/actions/large/adjust", '{"dry_run": true}')

    for path in (path for paths in PATHS.values() for path in paths):
        connect().ask("GET", path)
    for pause, who in (1.0, "who ask about once a second"), (0.0, "who never pause"):
        at_rest, busy = (_read(connect, pause, meanwhile) for meanwhile in (lambda: sleep(seconds), adjusting))
        for kind in PATHS:
            during, before = (quantiles(times[kind], n=20, method="inclusive")[-1] for times in (busy, at_rest))
            yield times_as_long(f"The {kind}, for readers {who}", [(Cost(during), Cost(before))])


def _read(connect: Callable[[], Client], pause: float, meanwhile: Callable[[], None]) -> Times:
    times: Times = {kind: [] for kind in PATHS}
    stop = threading.Event()

    def reader(number: int) -> None:
        client, chance = connect(), Random(number)
        for kind, path in islice(cycle([(k, path) for k, paths in PATHS.items() for path in paths]), number, None):
            stopped = stop.wait(chance.uniform(0, 2 * pause))
            times[kind].append(client.ask("GET", path))
            if stopped:
                return

    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(reader, number) for number in range(READERS)]
        try:
            meanwhile()
        finally:
            stop.set()
    for each in readers:
        each.result()
    return times
