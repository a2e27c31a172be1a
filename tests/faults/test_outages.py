"""A PostgreSQL server that crashes, and connections that break."""

from itertools import count

import pytest
from faults.market import COMMANDS, adjust, announce, before, contents, correct, load, logged, play
from faults.processes import COMMITTING, WRITTEN, follow
from faults.proxy import Proxy

from exday import Exday
from servers import empty_database


@pytest.fixture
def url(own_server):
    with empty_database(own_server.url) as url:
        yield url


@pytest.mark.parametrize(("command", "phase"), [(adjust, COMMITTING), (correct, WRITTEN)])
def test_a_writer_and_a_follower_carry_on_when_the_server_restarts(own_server, url, start, undisturbed, command, phase):
    play(url, *before(command))
    follower = start(url, follow).hear(logged(url)[-1])
    writer = start(url, command, hold=phase).reach(phase)

    own_server.stop()
    writer.release()
    own_server.start()

    assert writer.changed()
    assert contents(url) == undisturbed(*before(command), command)
    log = logged(url)
    assert follower.hear(log[-1]).told == log


@pytest.mark.parametrize("delivered", [True, False], ids=["answer lost", "request lost"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_commit_without_an_answer_is_stored_once_and_reported_as_stored(
    own_server, url, undisturbed, command, delivered
):
    play(url, *before(command))

    with (
        Proxy(own_server.port, lambda request: b"COMMIT\0" in request, delivered) as proxy,
        Exday(proxy.before(url)) as store,
    ):
        answer = command(store)

    assert (proxy.has_cut, b"COMMIT" in proxy.lost_answer) == (True, delivered)
    assert (store.changed, getattr(answer, "already_done", False)) == (True, False)
    assert contents(url) == undisturbed(*before(command), command)


def close_day(store):
    """It catches the refusals of single actions, and must not take a lost connection for one."""
    store.close_day("2026-04-30")


@pytest.mark.parametrize(
    "story", [[load], [load, announce, adjust, correct], [load, announce, close_day]], ids=lambda s: s[-1].__name__
)
def test_a_connection_cut_anywhere_in_a_transaction_loses_and_doubles_nothing(own_server, undisturbed, chance, story):
    def run(cut_at):
        """The answer is the number of requests from BEGIN on."""
        numbers, begun = count(), False

        def cuts(request):
            nonlocal begun
            begun = begun or b"BEGIN\0" in request
            return begun and next(numbers) == cut_at

        with empty_database(own_server.url) as url:
            play(url, *story[:-1])
            with Proxy(own_server.port, cuts, delivered=False) as proxy:
                play(proxy.before(url), story[-1])
            assert proxy.has_cut == (cut_at is not None)
            assert contents(url) == undisturbed(*story), f"cut at request {cut_at}"
        return next(numbers)

    for cut_at in chance.sample(range(run(None) * 9 // 10), 3):  # COPY's data does not always arrive in equal pieces
        run(cut_at)
