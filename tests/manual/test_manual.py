"""The manual's examples run as they are written, each page in a folder of its own that has the demo's store."""

import os
import re
import shlex
import signal
import sqlite3
import subprocess
import sys
import sysconfig
from contextlib import closing, suppress
from decimal import Decimal
from pathlib import Path

import httpx2
import psycopg
import pytest

from exday import Exday, File, read_notice
from exday.cli.main import MODULES, main
from exday.domain.kinds import KINDS
from servers import Broker, PostgresServer, Service, free_port
from support import action, call, dividend, future, series, standing, terms

ROOT = Path(__file__).parents[2]
PAGES = {page.stem: page for page in [*ROOT.glob("docs/*.md"), *ROOT.glob("*.md")]} | {"index": ROOT / "docs/README.md"}
WITH_TESTS_OF_THEIR_OWN = {"tutorial", "operations", "benchmark", "CONTRIBUTING"}
RUNS_THE_TESTS = re.compile(r"^(pip install|pytest)")
ENDLESS = re.compile(r"--follow|\.subscribe\(")
COMMAND_ID = re.compile(r"\b[0-9a-f]{16}\b")


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"))
    return [(language, code) for language, code in found if language in languages and not RUNS_THE_TESTS.match(code)]


def block(page, language):
    return blocks(page, language)[0][1]


def dialogue(code):
    """Each command of a console block, with the output that is shown for it."""
    return [step.partition("\n")[::2] for step in re.split(r"(?m)^\$ ", code)[1:]]


def assert_shows(shown, printed):
    """Three dots stand for any text, and a line of them for any lines."""
    pattern = "(?s:.*)".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", shown)))
    assert re.fullmatch(pattern, printed), f"The page shows\n{shown}\nbut the command prints\n{printed}"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """It answers with what the code printed: of code that never ends, the first line."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for folder in "service", "examples":
        (tmp_path / folder).symlink_to(ROOT / folder)
    main(["demo"])

    def run(language, code):
        command = [sys.executable, "-c", code] if language == "python" else ["bash", "-eo", "pipefail", "-c", code]
        with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", start_new_session=True) as process:
            try:
                if ENDLESS.search(code):
                    return process.stdout.readline() or pytest.fail(f"It printed nothing: {code}")
                printed, _ = process.communicate(timeout=120)
                assert process.returncode == 0, code
                return printed
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    return run


@pytest.mark.parametrize(
    "page", sorted(p for p in PAGES.keys() - WITH_TESTS_OF_THEIR_OWN if blocks(p, "sh", "python", "console"))
)
def test_a_page_s_examples_run_and_print_what_it_shows(run, page):
    port = str(free_port())
    for language, code in blocks(page, "sh", "python", "console"):
        if language == "console":
            for command, shown in dialogue(code):
                assert_shows(shown, run("sh", command))
        elif "--nats" not in code:  # the relay has a test of its own, with a broker
            run(language, code.replace("8000", port))


def test_the_tutorial_works_in_an_empty_folder_and_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = PAGES["tutorial"].read_text(encoding="utf-8")
    for name, content in re.findall(r"(?ms)this as `([^`]+)`:\n\n```\w+\n(.*?)^```", text):
        Path(name).write_text(content, encoding="utf-8")

    command_id = ""
    for command, shown in (step for _, code in blocks("tutorial", "console") for step in dialogue(code)):
        exit_code = main(shlex.split(COMMAND_ID.sub(command_id, command))[1:])
        printed = capsys.readouterr()
        command_id = "".join(COMMAND_ID.findall(printed.err))

        assert exit_code == (1 if command == "exday breaks" else 0), printed.err
        assert_shows(COMMAND_ID.sub(command_id, shown), printed.out + printed.err)

    with Exday("exday.db") as store:
        assert (store.breaks(), store.verify().ok, len(list(Path("advices").iterdir()))) == ([], True, 3)


def test_the_relay_s_example_publishes_the_whole_log(run, tmp_path):
    broker = Broker(tmp_path)
    broker.start()
    try:
        printed = run("sh", blocks("subscriptions", "sh")[-1][1].replace("nats://localhost:4222", broker.url))
    finally:
        broker.stop()

    with Exday("exday.db") as store:
        assert f"position {store.reader().position}." in printed


def test_the_set_up_and_its_grants_suffice_for_the_service_and_a_restore(run, tmp_path):
    (_, roles), (_, grants) = blocks("operations", "sql")
    with PostgresServer() as server:
        host = f"127.0.0.1:{server.port}"
        with psycopg.connect(server.url, autocommit=True) as admin:
            for statement in [*roles.splitlines(), "CREATE DATABASE restored OWNER exday_owner"]:
                admin.execute(statement)
        run("sh", "".join(code for _, code in blocks("operations", "sh")).replace("db.example", host))
        with psycopg.connect(f"postgresql://postgres@{host}/exday") as admin:
            admin.execute(grants)
        writer = f"postgresql://exday_writer@{host}/exday"
        with Exday(writer) as store, Service(writer, tmp_path) as service:
            headers = {"Authorization": f"Bearer {store.create_token('operator').token}", "Idempotency-Key": "k"}
            with httpx2.Client(base_url=service.url, headers=headers, follow_redirects=True, trust_env=False) as http:
                answers = http.get(service.link), http.post("/v1/close-day", json={"date": "2026-06-30"})

            assert [answer.status_code for answer in answers] == [200, 200]
            assert [store.verify(), store.verify()][-1] == store.last_verification().report
        with Exday(f"postgresql://exday_reader@{host}/exday") as reader:
            assert reader.verify().ok
        with Exday(f"postgresql://exday_owner@{host}/restored") as restored:
            assert len(restored.actions()) == 5


def test_the_log_can_be_read_with_sql_alone(run, postgres_db):
    on_sqlite, on_postgres = block("architecture", "sql").splitlines()
    main(["copy", postgres_db])

    with closing(sqlite3.connect("exday.db")) as file, psycopg.connect(postgres_db) as server:
        for rows in file.execute(on_sqlite).fetchall(), server.execute(on_postgres).fetchall():
            assert [row[1:] for row in rows if row[2]] == [("SeriesAdjusted", "111.51")]  # 120 x 0.92928917


def test_the_example_files_are_read(tmp_path):
    hermes = call("340.00", product="HMI", expiry="2015-12-18"), future(product="HMIH", expiry="2015-06-19")
    with Exday(tmp_path / "x.db") as store:
        store.load(series(*hermes, date="2015-06-03"), File("book.csv", block("files", "csv").encode()))
        assert [(p.account, p.long, p.short) for p in store.positions()] == [("A1", 25, 0), ("P1", 0, 15)]
        assert read_notice(File("a.toml", block("notices", "toml").encode())).notice.terms["special_dividend"] == "5.00"

        rows = call(), call("44.00"), future("40.50")
        store.run(series(*rows, close="40.00"), action(dividend("4.00"), "OPT", "FUT"))
        compared = store.reconcile("OPT", File("result.txt", block("reconciliation", "text").encode()))
        assert (compared.matched > 4, compared.breaks, compared.warnings) == (True, [], [])


def test_a_new_kind_needs_only_its_class(tmp_path):
    exec(block("CONTRIBUTING", "python"), {"__name__": __name__})
    try:
        with Exday(tmp_path / "x.db") as store:
            result = store.run(series(call(), close="40.00"), action(terms("loyalty_payment", payment=8)))

            assert (list(result.factors.values()), standing(store)) == ([Decimal("0.8")], [("32.00", 1, "125")])
            assert store.verify().ok
    finally:
        del KINDS["loyalty_payment"]


def test_every_link_leads_somewhere_and_every_command_is_in_the_manual():
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES.values()}
    for page, text in texts.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (page.parent / target).resolve() if target else page
            headings = re.findall(r"(?m)^#+ (.*)", texts.get(linked, ""))
            assert linked.exists(), (page.name, target)
            assert anchor in {"", *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)}, target

    assert [name for name in MODULES if not re.search(f"`(exday )?{name}\\b", texts[PAGES["commands"]])] == []


def test_the_index_lists_every_page():
    listed = set(re.findall(r"\]\(([\w-]+\.md)\)", PAGES["index"].read_text(encoding="utf-8")))

    assert listed == {page.name for page in ROOT.glob("docs/*.md")} - {"README.md"}
