import re
import shutil
from pathlib import Path

import pytest

from exday import File
from exday.domain.errors import BadInput
from exday.infrastructure.writers.advices import files
from exday.infrastructure.writers.advices.layout import Layout

NAMES = [
    "../x",
    "..",
    "/etc/x",
    "C:\\x",
    "CON",
    "a/b",
    "a_b",
    "a1",
    "A1",
    "A1.",
    "é",
    "e\u0301",
    "甲",
    "乙",
    "x" * 999,
    "x" * 1000,
]


def write(folder, *accounts, action="act", pre_advice=False, position=1, only=None):
    advices = [files.named(action, name, name, pre_advice=pre_advice, position=position) for name in accounts]
    return files.write(advices, folder, action=action, position=position, account=only)


def listing(folder):
    return sorted(re.sub("_[0-9a-f]{12}.html", "", path.name) for path in folder.iterdir())


def test_each_account_has_a_file_of_its_own_whose_name_any_disk_takes_and_no_other_account_changes(tmp_path):
    advices = write(tmp_path / "out", *NAMES, action="../a b").advices

    paths = [Path(advice.file) for advice in advices]
    assert {path.parent for path in paths} == {tmp_path / "out"}
    assert len({path.name.casefold() for path in paths}) == len(NAMES)
    assert all(re.fullmatch(r"advice_[\w-]{1,120}\.html", path.name, re.ASCII) for path in paths)
    assert [path.read_text("utf-8").partition("\n")[0] for path in paths] == NAMES
    assert write(tmp_path / "out", "A1", action="../a b").advices == [advices[NAMES.index("A1")]]


def test_a_run_removes_the_action_s_stale_pages_and_no_file_that_is_not_its_own(tmp_path):
    _, gone, edited = (Path(each.file) for each in write(tmp_path, "A1", "A2", "A3", pre_advice=True).advices)
    shutil.copy(gone, tmp_path / "pre-advice_act_sent.html")
    write(tmp_path, "B", action="act!")
    edited.write_text(edited.read_text().replace("A3", "A3, rang on Friday"))

    written = write(tmp_path, "A1")

    assert len(written.removed) == 2
    assert listing(tmp_path) == ["advice_act_A1", "advice_act_B", "pre-advice_act_A3", "pre-advice_act_sent.html"]


def test_a_run_for_one_account_points_out_the_others_stale_pages(tmp_path):
    write(tmp_path, "A1", "A2", pre_advice=True)

    write(tmp_path, "A3", position=2, only="A3")
    written = write(tmp_path, "A1", position=2, only="A1")

    assert listing(tmp_path) == ["advice_act_A1", "advice_act_A3", "pre-advice_act_A2"]
    assert [name[:17] for name in written.outdated] == ["pre-advice_act_A2"]


def test_a_full_disk_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    write(tmp_path, "A1", "A2", "A3")
    before, write_bytes = {path: path.read_bytes() for path in tmp_path.iterdir()}, Path.write_bytes

    def filling(path, content):
        write_bytes(path, content[:1])
        if "A2" in path.name:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", filling)
    with pytest.raises(BadInput, match="No space left"):
        write(tmp_path, "A1", "A2", position=2)

    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"{% for x in holdings %}", "cannot be read"),
        (b"{{ acount }}", "'acount' is undefined"),
        (b"{{ account.__class__ }}", "no template may"),
        (b"{{ holdings.append(account) }}", "no template may"),
        (b"{% include 'other.html' %}", "names another file"),
        (b"{{ account + 1 }}", "fails"),
        ("Grüße".encode("cp1252"), "not in UTF-8"),
    ],
)
def test_a_broken_template_is_refused_with_its_line(source, cause):
    with pytest.raises(BadInput, match=f"ours.html, line 2: .*{cause}"):
        Layout(File("ours.html", b"<p>\n" + source)).page({"account": "A1", "holdings": []})
