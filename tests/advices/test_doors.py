import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from python_calamine import CalamineWorkbook

from exday import File
from exday.cli.main import main
from exday.domain.errors import NotFound
from exday.server.app import create_app
from exday.web.settings import Settings
from support import action, call, factor, held, positions, put, series, table


@pytest.fixture
def applied(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    secret = put("77.77")
    book = positions(held(call(), 10, "a/b"), held(call(), 3, "SECRET"), held(secret, -4, "SECRET"), date="2026-04-29")
    working = [("O1", "a/b"), ("SECRET-1", "SECRET")]
    orders = table("orders.csv", [{"order_id": id, "product": "OPT", "account": name} for id, name in working])
    store.run(action(factor("0.95")), series(call(), secret), File("SECRET.csv", book.content), orders)
    return store


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_the_command_writes_each_page_from_the_firm_s_own_template(applied, capsys):
    assert main(["template", "advice", "-o", "ours.html"]) == 0
    Path("ours.html").write_text(Path("ours.html").read_text("utf-8").replace("<footer>", "<footer>Desk 4"), "utf-8")
    capsys.readouterr()

    code = main(["advice", "Example", "-o", "out/may", "--template", "ours.html", "--firm", "Bank", "--format", "json"])

    listed = json.loads(capsys.readouterr().out)
    assert (code, [list(row) for row in listed]) == (0, [["account", "file"]] * 2)
    assert [row["account"] for row in listed] == ["SECRET", "a/b"]
    assert all(text in Path(listed[1]["file"]).read_text("utf-8") for text in ("Desk 4", "Bank", "EUR 7.50"))
    assert main(["advice", "Example", "-o", "ours.html"]) == 2
    assert "Name a folder" in capsys.readouterr().err


def test_over_http_one_page_or_all_and_no_template_of_the_caller_s_choice(applied):
    headers = {"Authorization": f"Bearer {applied.create_token('reader', name='desk').token}"}
    with TestClient(create_app(Settings(db=str(Path("exday.db").resolve()))), headers=headers) as http:
        one = http.get("/v1/actions/Example/advice", params={"account": "a/b", "language": "de"})
        archive = parts(http.get("/v1/actions/Example/advices?language=de").content)
        workbook = http.get("/v1/actions/Example/export", params={"account": "a/b"})
        of_nobody = http.get("/v1/actions/Example/export?account=")
        refused = [http.get(f"/v1/actions/Example/advice?{q}") for q in ("", "account=X", "account=X&template=t.html")]

    index = {row["account"]: row["file"] for row in json.loads(archive.pop("index.json"))}
    assert set(index.values()) == set(archive)
    assert archive[index["a/b"]] == one.text
    assert "Sie erhalten 7,50 EUR" in one.text
    assert "name no sender" in one.headers["Exday-Warning"]
    assert len(sheets(workbook.content)["cash"]) == 2
    assert [response.status_code for response in (*refused, of_nobody)] == [422, 404, 422, 422]


def test_one_account_s_workbook_has_nothing_of_another_in_any_part(applied):
    own = applied.export("Example", account="a/b")

    assert len(set(re.findall(r"SECRET[-.\w]*|77\.77", str(sheets(applied.export("Example")))))) >= 4
    assert not re.search(r"SECRET|77\.77", str(parts(own)))
    assert [len(rows) for rows in sheets(own).values()][1:] == [2, 2, 2, 2]
    assert ["order deleted", "O1", ""] in sheets(own)["summary"]
    with pytest.raises(NotFound, match="no holding and no order"):
        applied.export("Example", account="nobody")


def test_a_workbook_shows_headings_and_filters_while_its_cells_hold_the_fields_names(applied):
    content = applied.export("Example")

    booked = dict(zip(*sheets(content)["bookings"][:2], strict=True))
    assert (booked["before_strike"], booked["after_strike"], booked["after_size"]) == (40, 38, 105)
    assert ";&quot;Strike before&quot;" in parts(content)["xl/styles.xml"]
    for number in range(1, 6):
        assert re.search('state="frozen".*<autoFilter', parts(content)[f"xl/worksheets/sheet{number}.xml"])
