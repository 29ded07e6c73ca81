import pytest

from core import limits
from core.errors import BadFile
from core.xmlfiles import is_xml, parse_xml

pytestmark = pytest.mark.usefixtures("english")
XML = '<?xml version="1.0" encoding="UTF-8"?>\n<a>Mü<!-- note -->hle</a>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("start", ["", "\r\n"])
def test_reads_a_file_that_an_editor_saved_again(encoding, start):
    content = (start + XML).encode(encoding)
    assert is_xml(content)
    assert parse_xml("a.xml", content).text == "Mühle"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_refuses_entities(tmp_path, encoding):
    (other := tmp_path / "other.txt").write_text("text")
    for entity in ('"text"', f'SYSTEM "{other.as_uri()}"', '"&e;"'):
        with pytest.raises(BadFile, match="DOCTYPE"):
            parse_xml("a.xml", f"<!DOCTYPE a [<!ENTITY e {entity}>]><a>&e;</a>".encode(encoding))


def test_names_the_line_of_damage():
    with pytest.raises(BadFile, match=r"a\.xml, line 3: The XML is damaged"):
        parse_xml("a.xml", b"<a>\n<b>\n</a>")


def test_limits_depth_and_size(monkeypatch):
    def nested(depth):
        return b"<a>" * depth + b"</a>" * depth

    assert parse_xml("a.xml", nested(limits.MOST_XML_DEPTH)).tag == "a"
    with pytest.raises(BadFile, match="nested"):
        parse_xml("a.xml", nested(limits.MOST_XML_DEPTH + 1))
    monkeypatch.setattr(limits, "MOST_XML_BYTES", 10)
    with pytest.raises(BadFile, match="may have up to"):
        parse_xml("a.xml", nested(2))
