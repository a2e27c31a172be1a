import pytest

from exday.domain.errors import Refusal
from exday.infrastructure.readers.decoding import decode_text
from exday.infrastructure.readers.files import File

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize("text", ["Kapitalmaßnahme für Hermès: Änderung der Größe\r\n", "Société Générale"])
def test_text_is_the_same_in_every_common_encoding(text, encoding):
    assert decode_text(File("a.txt", text.encode(encoding))) == text


def test_windows_punctuation_is_not_taken_for_dos_umlauts():
    assert decode_text(File("a.txt", "„RTL“ – 5 €".encode("cp1252"))) == "„RTL“ – 5 €"


@pytest.mark.parametrize("content", [b"a,b\nc\x00d", b"\x89PNG\r\n\x1a\n\x00\x00", b"a\x1b[31m", b"\xff\xfea\x00b"])
def test_binary_and_cut_content_is_refused(content):
    with pytest.raises(Refusal, match=r"a\.txt"):
        decode_text(File("a.txt", content))


@pytest.mark.parametrize("content", ["Müller".encode() + b" \xe9", "Москва".encode("cp1251")])
def test_text_that_a_western_code_page_would_garble_is_refused(content):
    with pytest.raises(Refusal, match="Save it again as UTF-8"):
        decode_text(File("a.txt", content))
