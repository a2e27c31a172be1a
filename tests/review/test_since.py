"""`verify --since`. Before the checkpoint OLD is adjusted and OPT announced; after it OPT is adjusted and margined."""

import json
import shutil
from contextlib import closing

import pytest

from exday import Exday, File, Refusal
from exday.cli.main import main
from exday.infrastructure.store.database import connect
from exday.infrastructure.store.mapper import encode
from exday.projections import access
from exday.usecases.deciding import Decider
from support import CUM, EX, OTHER_ISIN, action, call, dividend, future, held, positions, series, settlement
from tampering import drop_triggers, rewrite

OLD = call("77.00", "5.00", product="OLD")
STRIKES = [("40.00", 0, 100), ("44.00", 0, 100)]
PEOPLE = {"first": "operator", "second": "approver", "admin": "admin"}


def signed(store, **ends):
    return File("checkpoint.json", encode(store.checkpoint(**ends)))


def two_evenings(store):
    """Answer with the checkpoint between them."""
    old = action(dividend(7), "OLD", ex_date="2026-04-29", company="Old AG", isin=OTHER_ISIN)
    store.run(series(OLD, date="2026-04-28", close="70.00"), positions(held(OLD, 7, "A7"), date="2026-04-28"), old)
    store.load(series(call(), future(), close="40.00"))
    store.announce(action(dividend(4), "OPT", "FUT"))
    checkpoint = signed(store)
    store.load(positions(held(call(), 10), held(future(), 2)))
    store.adjust("OPT")
    store.load(series(future("37.00", size="111.1111"), date=EX))
    store.close_day(EX)
    return checkpoint


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    with Exday(path := tmp_path_factory.mktemp("since") / "exday.db") as store:
        return path, two_evenings(store)


class Audited:
    def __init__(self, path, checkpoint):
        self.path, self.checkpoint = str(path), checkpoint
        self.store, self.database, self.size = Exday(path), connect(str(path)), json.loads(checkpoint.content)["size"]
        drop_triggers(self.database)

    def found(self):
        return [problem.kind for problem in self.store.verify(since=self.checkpoint).problems]

    def close(self):
        self.store.close()
        self.database.close()


@pytest.fixture
def audited(template, tmp_path):
    with closing(Audited(shutil.copy(template[0], tmp_path), template[1])) as opened:
        yield opened


def test_only_the_later_events_are_checked_and_it_is_not_noted_as_a_verification(store):
    checkpoint = two_evenings(store)
    size = json.loads(checkpoint.content)["size"]

    found = store.verify(since=checkpoint)

    # A factor, two adjustments and a margin, of OPT and FUT.
    assert (found.problems, found.since, found.recomputed, found.decided) == ([], size, 4, 2)
    assert (found.events, found.root) == (len(list(store.events(after=size))), store.checkpoint().root)
    assert (bool(found.not_checked), store.last_verification()) == (True, None)

    store.reader().database.query("UPDATE series_changes SET day = '2026-05-05' WHERE id = 'FUT-000001'")
    assert [problem.kind for problem in store.verify(since=checkpoint).problems] == ["projection"]


def test_a_checkpoint_may_end_anywhere_even_inside_a_command_or_a_copy_s_batch(audited, tmp_path):
    fixed = list(audited.store.events(types="FactorFixed"))[-1].position
    audited.store.copy(tmp_path / "copy.db")
    inside = signed(audited.store, since=1, until=fixed + 1)

    with Exday(tmp_path / "copy.db") as copy:
        assert [store.verify(since=inside).problems for store in (audited.store, copy)] == [[], []]


@pytest.mark.parametrize(
    ("statement", "kind"),
    [
        ("UPDATE stored_events SET state = CAST(state || ' ' AS BLOB) WHERE rowid = :size + 1", "log"),
        ("DELETE FROM stored_events WHERE rowid = :size + 1", "log"),
        ("INSERT INTO stored_events SELECT 'X', 1, topic, state FROM stored_events WHERE rowid = 1", "log"),
        ("UPDATE merkle_tree SET peaks = leaves WHERE position > :size", "log"),
        ("UPDATE merkle_tree SET peaks = 'x' WHERE position = :size", "checkpoint"),
        ("UPDATE cash SET amount = '9.99' WHERE position > :size", "projection"),
        (
            "INSERT INTO cash SELECT day, 'A9', series, product, kind, amount, currency, action, reversal, position"
            " FROM cash WHERE position > :size LIMIT 1",
            "projection",
        ),
        ("UPDATE holdings SET contracts = '{}' WHERE position > :size", "projection"),
        ("UPDATE series SET position = 1 WHERE position > :size", "projection"),
        ("DELETE FROM product_days WHERE position > :size", "projection"),
        ("DELETE FROM pending_lists WHERE position > :size", "projection"),
        ("DROP TABLE books", "projection"),
    ],
)
def test_a_change_after_the_checkpoint_is_found(audited, statement, kind):
    audited.database.query(statement.replace(":size", str(audited.size)))

    assert audited.found()[0] == kind


@pytest.mark.parametrize(
    ("topics", "old", "new", "kind"),
    [
        (["SeriesAdjusted"], '"strike":"36.00"', '"strike":"36.01"', "arithmetic"),
        (["FactorFixed"], '"close":"40.00"', '"close":"41.00"', "arithmetic"),
        (["PositionsStated", "PositionsRecorded"], "10,0", "90,0", "decision"),
        (["SeriesStated", "PricesRecorded"], '"37.00"', '"38.00"', "decision"),
        (["SeriesAdjusted"], '"5.00"', '"6.00"', "checkpoint"),
    ],
)
def test_events_that_were_rewritten_with_fresh_hashes_are_found(template, tmp_path, topics, old, new, kind):
    with closing(connect(path := shutil.copy(template[0], tmp_path))) as database:
        rewrite(database, topics, old, new)

    with Exday(path) as store:
        store.rebuild()
        assert {problem.kind for problem in store.verify(since=template[1]).problems} == {kind}


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE stored_events SET state = CAST(state || ' ' AS BLOB) WHERE rowid = 1",
        "UPDATE cash SET amount = '9.99' WHERE product = 'OLD'",
        "INSERT INTO books VALUES ('A9', '2026-04-30/000000000001', :size + 1)",
    ],
    ids=["an earlier event", "an earlier row", "a later row with no event"],
)
def test_what_it_does_not_check_takes_a_whole_verification(audited, statement):
    audited.database.query(statement.replace(":size", str(audited.size)))

    assert (audited.found(), audited.store.verify().ok) == ([], False)


@pytest.mark.parametrize(
    "command",
    [
        lambda store: store.close_day("2026-12-18"),
        lambda store: store.load(settlement("2026-05-05", futures=[100])),
        lambda store: store.undo(store.commands()[-1].id, reason="a slip"),
    ],
    ids=["a closed day", "a file that lacks the product", "an undo"],
)
def test_a_fact_whose_decisions_were_left_out_is_found(tmp_path, monkeypatch, command):
    def settle_all_but_the_option(decider, settle=Decider.settle):
        decider._work.touched.pop("OPT", None)
        settle(decider)

    with Exday(tmp_path / "exday.db") as store:
        store.load(settlement("2026-04-29", STRIKES, [100]))
        store.load(settlement(CUM, STRIKES[:1], [100]))
        checkpoint = signed(store)
        with monkeypatch.context() as patch:
            patch.setattr(Decider, "settle", settle_all_but_the_option)
            command(store)

        assert {problem.kind for problem in store.verify(since=checkpoint).problems} == {"decision"}


def test_a_day_of_new_prices_alone_is_not_decided_again_unless_its_series_are_not_the_last_file_s(tmp_path):
    with Exday(tmp_path / "exday.db") as store:
        store.load(settlement("2026-04-29", STRIKES))
        checkpoint = signed(store)
        store.load(File("later.txt", settlement(CUM, STRIKES).content.replace(b";3.0", b";4.0")))
        found = store.verify(since=checkpoint)
        assert (found.ok, found.decided) == (True, 0)

        with closing(connect(str(tmp_path / "exday.db"))) as database:
            rewrite(database, ["PricesRecorded"], '"OPT-000002":"4', '"OPT-000003":"4')
        store.rebuild()
        assert {problem.kind for problem in store.verify(since=checkpoint).problems} == {"decision"}


@pytest.mark.parametrize("goes_round", [False, True])
def test_four_eyes_and_a_proposal_from_before_the_checkpoint_count(tmp_path, monkeypatch, goes_round):
    with Exday(path := tmp_path / "exday.db") as store:
        first, second, _ = (store.create_token(role, name=name).token for name, role in PEOPLE.items())
        store.set_four_eyes(True)
        with Exday(path, token=first) as proposer, Exday(path, token=second) as approver:
            proposer.run(series(call(), close="40.00"), action(dividend(4)))
            checkpoint = signed(store)
            with monkeypatch.context() as patch:
                if goes_round:
                    patch.setattr(access, "four_eyes", lambda reader: False)
                    proposer.adjust("OPT")
                else:
                    approver.approve("P1")

        found = store.verify(since=checkpoint)

    assert (found.recomputed, [problem.kind for problem in found.problems]) == (2, ["approval"] * goes_round)


def test_a_checkpoint_that_gives_no_start_is_the_one_problem(audited, tmp_path):
    def problem(store, checkpoint, **pinned):
        found = store.verify(since=checkpoint, **pinned)
        assert (found.ok, found.events, [each.kind for each in found.problems]) == (False, 0, ["checkpoint"])
        return found.problems[0].detail

    forged = File("forged.json", encode(json.loads(audited.checkpoint.content) | {"size": audited.size + 1}))
    with Exday(tmp_path / "other.db") as other:
        other.load(series(call()))

        assert "not the signed one. Or the checkpoint is another store's" in problem(audited.store, signed(other))
        assert "cut short" in problem(other, audited.checkpoint)
    assert "signature does not hold" in problem(audited.store, forged)
    assert "not by the pinned one" in problem(audited.store, audited.checkpoint, public_key="00" * 32)
    with pytest.raises(Refusal, match="Give --since alone"):
        audited.store.verify(since=audited.checkpoint, checkpoint=audited.checkpoint)


def test_the_command_says_that_it_is_no_whole_verification_also_with_nothing_since(audited, tmp_path, capsys):
    (file := tmp_path / "now.json").write_bytes(signed(audited.store).content)

    assert main(["verify", "--since", str(file), "--db", audited.path]) == 0

    out = capsys.readouterr().out
    assert f"Verified since position {audited.store.reader().position}" in out
    assert all(words in out for words in ("Nothing was recorded since", "0 events read", "Not checked"))
