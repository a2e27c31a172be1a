"""The service as a process: its streams, its workers, its logs and its end."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import httpx2

from exday import Exday
from exday.cli.main import main
from exday.projections.follower import STORE_TABLES
from servers import PostgresServer, Service
from support import action, call, dividend, held, last_position, positions, series

FILES = series(call(), close="40.00"), positions(held(call(), 10)), action(dividend("4.00"))


def client(service, token):
    return httpx2.Client(
        base_url=service.url, headers={"Authorization": f"Bearer {token}"}, timeout=30, trust_env=False
    )


def received(response):
    """Each event's id and data."""
    lines = (line.partition(": ")[2] for line in response.iter_lines() if line.startswith(("id:", "data:")))
    return ((id, json.loads(next(lines))) for id in lines)


def test_a_subscriber_that_reconnects_even_to_a_new_server_misses_nothing(store, db, tmp_path):
    token, seen, last = store.create_token("reader").token, [], {}
    strikes = iter(range(10, 1000))

    def write():
        store.load(series(*(call(f"{next(strikes)}.00") for _ in range(5))))

    for _ in range(2):
        with Service(db, tmp_path) as service, client(service, token) as http:
            for count in 3, 11:
                write()
                with http.stream("GET", "/v1/events/stream?after=0", headers=last) as response:
                    write()
                    for id, event in islice(received(response), count):
                        seen.append(event["position"])
                        last = {"Last-Event-ID": id}
    with Service(db, tmp_path) as service, client(service, token) as http:
        with http.stream("GET", "/v1/events/stream", headers=last) as response:
            seen += [event["position"] for _, event in islice(received(response), last_position(store) - len(seen))]
        assert http.get("/v1/events/stream", headers={"Last-Event-ID": "999"}).status_code == 422

    assert seen == list(range(1, 2 + 8 * 8 + 1))  # the token's two events, and eight loads of 1 + 5 + 1 + 1


def test_a_filtered_stream_ends_when_its_token_is_revoked(tmp_path):
    db = str(tmp_path / "x.db")
    with (
        Exday(db) as store,
        Service(db, tmp_path) as service,
        client(service, store.create_token("reader").token) as http,
        http.stream("GET", "/v1/events/stream?type=SeriesAdjusted&type=TokenRevoked&ends=true") as response,
    ):
        store.run(*FILES)
        events = received(response)
        assert [event["type"] for _, event in islice(events, 2)] == ["SeriesAdjusted", "CommandCompleted"]

        store.revoke_token("T1")

        assert list(events) == []


def test_a_stream_stays_with_the_action_that_it_was_asked_for(tmp_path):
    db = str(tmp_path / "x.db")
    with Exday(db) as store, Service(db, tmp_path) as service:
        store.announce(action(dividend("4.00"), id="first"))
        token = store.create_token("reader").token
        with client(service, token) as http, http.stream("GET", "/v1/events/stream?action=Example") as response:
            store.announce(action(dividend("5.00"), id="second"))
            store.cancel("first")

            events = [(event["type"], event["data"]["action"]) for _, event in islice(received(response), 2)]

    assert events == [("NoticeRecorded", "first"), ("ActionCancelled", "first")]


def test_a_stop_ends_streams_lets_a_command_finish_and_exits_0(tmp_path):
    db = str(tmp_path / "x.db")
    with Exday(db) as store, Service(db, tmp_path) as service, ThreadPoolExecutor() as pool:
        token = store.create_token("operator", name="clerk").token
        with client(service, token) as http, http.stream("GET", "/v1/events/stream") as stream:
            with store._database.transaction(STORE_TABLES):
                files = [("files", (file.name, file.content)) for file in FILES]
                running = pool.submit(http.post, "/v1/run", files=files)
                time.sleep(1)  # it then waits for the write lock
                service.process.terminate()
                assert len(list(received(stream))) == 2
                assert not running.done()
            assert (running.result().status_code, service.process.wait(30)) == (200, 0)

        assert store.actions()[0].status == "applied"
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert [(line["path"], line["status"], line["actor"]) for line in lines if line.get("method") == "POST"] == [
        ("/v1/run", 200, "clerk")
    ]
    assert {line["level"] for line in lines} == {"info"}


def test_the_demo_s_link_signs_in_once_and_is_not_logged(tmp_path):
    with Service(str(tmp_path / "x.db"), tmp_path, "--serve", command="demo") as service:
        first, second = (httpx2.get(service.link, follow_redirects=True, trust_env=False) for _ in range(2))

    assert service.url.startswith("http://127.0.0.1:")
    assert ("Svenska Handelsbanken" in first.text, "illustrative" in first.text, second.status_code) == (
        True,
        True,
        401,
    )
    assert service.link.partition("=")[2] not in service.log.read_text()


def test_workers_share_sessions_keys_and_metrics_through_postgresql(postgres_db, tmp_path):
    with Exday(postgres_db) as store:
        token = store.create_token("operator").token
        with Service(postgres_db, tmp_path, "--workers", "2") as one, Service(postgres_db, tmp_path) as other:

            def run(service):
                with client(service, token) as http:
                    files = [("files", (file.name, file.content)) for file in FILES]
                    return http.post("/v1/run", files=files, headers={"Idempotency-Key": "evening"})

            with ThreadPoolExecutor(4) as pool:
                answers = list(pool.map(run, [one, other] * 2))
            cookies = httpx2.get(one.link, trust_env=False).cookies
            with client(one, token) as http:
                metrics = http.get("/metrics").text

            assert httpx2.get(other.url, cookies=dict(cookies), trust_env=False).status_code == 200
            assert (one.stop(), other.stop()) == (0, 0)
        assert len({answer.content for answer in answers}) == len(store.cash()) == 1
        assert ["Idempotent-Replayed" in answer.headers for answer in answers].count(True) == 3
        assert 'exday_http_request_seconds_count{method="POST",route="/v1/run",status="200"} 2.0' in metrics
        assert f"exday_log_position {last_position(store)}.0" in metrics


def test_without_its_database_it_lives_but_is_not_ready(tmp_path):
    with PostgresServer() as server, Service(server.url, tmp_path) as service, client(service, "none") as http:
        assert http.get("/readyz").status_code == 200
        server.stop()
        down = http.get("/readyz")
        assert (http.get("/healthz").json(), down.status_code) == ({"status": "ok"}, 503)
        assert "127.0.0.1" not in down.text
        server.start()
        assert http.get("/readyz").status_code == 200


def test_a_taken_port_is_refused_with_a_remedy(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code = main(["serve", "--db", str(tmp_path / "x.db"), "--port", str(taken.getsockname()[1])])

    assert (code, "--port" in capsys.readouterr().err, list(tmp_path.iterdir())) == (2, True, [])


def test_schemathesis_finds_no_5xx_and_no_answer_that_departs_from_the_description(db, tmp_path):
    is_real = db.startswith("postgresql")  # on one store the paths are made up, and on the other they are real
    with Service(db, tmp_path, "--serve", command="demo") as service, Exday(db) as store:
        (tmp_path / "schemathesis.toml").write_text(
            '[parameters]\n"path.action" = "danske"\n"path.series" = "SHB-000003"\n"path.subject" = "danske"\n'
            f'"path.command_id" = "{store.commands()[-1].id}"\n' * is_real
        )
        done = subprocess.run(
            [
                sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", "--seed", "1",
                "--header", f"Authorization: Bearer {store.create_token('admin').token}", "--max-examples", "4",
                "--checks", "not_a_server_error,status_code_conformance",
                "--checks", "content_type_conformance,response_schema_conformance",
                "--phases", "examples,fuzzing", "--generation-database", "none",
                "--exclude-operation-id", "stream", "--exclude-operation-id", "token_revoke",
            ],
            cwd=tmp_path, capture_output=True, text=True, timeout=400,
        )  # fmt: skip

    assert done.returncode == 0, done.stdout + done.stderr
    statuses = [json.loads(line).get("status") for line in service.log.read_text().splitlines() if line[0] == "{"]
    assert statuses.count(200) > 100
    assert not {429, 500, 503} & set(statuses)


def test_head_neither_uses_a_link_up_nor_holds_a_stream_open(store, db, tmp_path):
    token = store.create_token("reader").token
    with Service(db, tmp_path) as service, client(service, token) as http:
        heads = [http.head(url).status_code for url in (service.link, "/v1/events/stream", "/healthz")]

        assert (heads, http.get(service.link).status_code) == ([200, 200, 200], 303)
    logged = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert [line["method"] for line in logged if "method" in line] == ["HEAD", "HEAD", "HEAD", "GET"]
    assert {line["level"].lower() for line in logged} == {"info"}
