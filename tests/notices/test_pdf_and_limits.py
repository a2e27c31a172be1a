import textwrap
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exday.domain.errors import BadInput, Refusal
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.notices import is_notice, read_notice

ACTION = (
    '{"company": "A", "isins": ["FR0000052292"], "ex_date": "2015-06-04",'
    ' "products": [{"code": "A", "type": "option"}],'
    ' "terms": {"kind": "split", "old_shares": 1, "new_shares": 2.0}}'
)


def page(text):
    """Drawing commands for a page; what follows a tab stands in a second column."""
    rows = [part for line in text.splitlines() for part in ([line] if "\t" in line else textwrap.wrap(line, 90))]
    return b"\n".join(
        b"BT /F 9 Tf %d %d Td <%s> Tj ET" % (40 + 200 * column, 800 - 12 * row, cell.encode("cp1252").hex().encode())
        for row, line in enumerate(rows)
        for column, cell in enumerate(line.split("\t"))
    )


def pdf(*pages):
    kids = b" ".join(b"%d 0 R" % (4 + 2 * number) for number in range(len(pages)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(pages), kids),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for drawing in pages:
        frame = b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R>>>>/Contents %d 0 R>>"
        objects += [frame % (len(objects) + 2), b"<</Length %d>>stream\n%s\nendstream" % (len(drawing), drawing)]
    body, table = b"%PDF-1.4\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, content in enumerate(objects, start=1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    return body + table + b"trailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (len(objects) + 1, len(body))


@pytest.mark.parametrize("name", ["danske", "hexagon", "schindler"])
def test_a_pdf_reads_like_its_text(read, example, name):
    first, heading, second = example(name).partition("Prozedere")

    assert read(pdf(page(first), page(heading + second))).notice == read(example(name)).notice


def test_a_word_broken_at_the_end_of_a_pdf_line_is_joined(read, example):
    text = example("sabadell")

    assert read(pdf(page(text.replace("eine Sonderd", "eine Sonder-\nd")))).notice == read(text).notice


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(pdf(b"q 500 0 0 800 0 0 cm BI /W 1 /H 1 /CS /G /BPC 8 ID \x80 EI Q"), "scanned", id="scan"),
        pytest.param(pdf(page("A notice"))[:60], "cut or damaged", id="cut"),
        pytest.param(pdf(*[b""] * 501), "500 pages", id="long"),
        pytest.param(b"", "empty", id="empty"),
        pytest.param(b"Dear all, lunch is at noon.", "neither", id="letter"),
        pytest.param(b'{"terms": ' + b"[" * 100_000, "nested", id="nested"),
        pytest.param(b'company = "A"\n' + b"a." * 40_000 + b"b = 1", "limit", id="dotted"),
    ],
)
def test_a_file_that_holds_no_notice_is_refused_with_the_reason(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)


def test_a_notice_of_20_mb_is_read_and_one_over_32_mb_is_not(read, example):
    text = example("danske")
    padding = b"Dieser Hinweis steht nur hier, damit der Text lang wird.\n" * 370_000

    assert read(text.encode() + padding).notice == read(text).notice
    with pytest.raises(BadInput, match="32 MB"):
        read(text.encode() + 2 * padding)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"product,isin,company\nALV,DE0008404005,Allianz\n",
        b"Company;ISIN;Effective Date;Corporate Action\n",
        b"PK\x03\x04%PDF-",
        b'{"portfolio_components": [{"type": "etd_csv"}]}',
        b'{"data": {"Contracts": {"data": [{"company": "A"}]}}}',
        b'[{"product": "ALV", "kind": "equalisation"}]',
    ],
)
def test_tables_archives_and_api_replies_are_not_notices(content):
    assert not is_notice(File("file", content))


def test_of_eurexs_files_only_the_notices_and_the_action_are_notices(shared):
    paths = [path for path in shared.rglob("*") if path.is_file() and path.parent.name not in ("published", "data")]

    found = {path for path in paths if is_notice(File("file", path.read_bytes()))}

    assert found == {*(shared / "notices").iterdir(), shared / "hermes-2015" / "action.json"}


def result_or_refusal(content):
    file = File("file", content)
    is_notice(file)
    with suppress(Refusal):
        read_notice(file)


@settings(derandomize=True)
@given(st.sampled_from([b"", b"{", b"company = ", b"\xff\xfe"]), st.binary())
def test_any_bytes_give_a_result_or_a_refusal(start, content):
    result_or_refusal(start + content)


@settings(derandomize=True, max_examples=300)
@given(data=st.data())
def test_any_damage_to_a_notice_gives_a_result_or_a_refusal(example, english, data):
    split = english("Split", "The ratio is 4:1. Each share is split into 4 new shares.", "R-factor: 0.25")
    text = data.draw(st.sampled_from([example("danske"), example("hexagon"), split, ACTION]))
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.integers(0, 40))
    insert = data.draw(st.text(max_size=6) | st.text('019.,:/ \n"[{eſİ', max_size=20))

    result_or_refusal((text[:start] + insert + text[end:]).encode())


@settings(derandomize=True, max_examples=8)
@given(st.integers(5, 1500), st.binary(max_size=30))
def test_any_damage_to_a_pdf_gives_a_result_or_a_refusal(example, start, insert):
    content = pdf(page(example("sabadell")))

    result_or_refusal(content[:start] + insert + content[start + 20 :])
