import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from core import limits
from core.errors import BadFile
from core.inputs import InputFile, archive_members, files_at

pytestmark = pytest.mark.usefixtures("english")
CLUTTER = [".DS_Store", "__MACOSX/b.xml", "~$report.xlsx", ".git/config", "sub/Thumbs.db"]


def zipped(files):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def unpacked(content):
    def leaves(file):
        members = archive_members(file, file.read())
        return [leaf for member in members for leaf in leaves(member)] if members else [file.name]

    return leaves(InputFile.of("all.zip", content))


def test_a_folder_gives_its_files_in_order_without_clutter(tmp_path):
    for name in ["sub/a.xml", "b.xml", *CLUTTER]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    assert [file.read() for file in files_at([tmp_path])] == [b"b.xml", b"sub/a.xml"]


def test_a_zip_does_too_and_leaves_workbooks_packed():
    files = {"c.zip": zipped({"./d.xml": "d"}), "b.xlsx": zipped({"xl/workbook.xml": ""}), "sub/": ""}
    assert unpacked(zipped(files | dict.fromkeys(CLUTTER, ""))) == ["all.zip/b.xlsx", "all.zip/c.zip/./d.xml"]


def test_nesting_is_bounded():
    content = b"data"
    for _ in range(limits.MOST_ZIP_DEPTH):
        content = zipped({"inner": content})
    assert len(unpacked(content)) == 1
    with pytest.raises(BadFile, match="nested"):
        unpacked(zipped({"inner": content}))


def test_nested_archives_share_one_allowance(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10_000)
    inner = zipped({"a": "x" * 6_000})
    with pytest.raises(BadFile, match="more than is allowed"):
        unpacked(zipped({"1.zip": inner, "2.zip": inner}))


def test_refuses_damaged_and_empty_archives():
    content = zipped({"a.xml": "abc" * 100})
    for damaged in (content[:-30], content[:38] + b"\xff\xff" + content[40:]):
        with pytest.raises(BadFile, match="cut off or damaged"):
            unpacked(damaged)
    with pytest.raises(BadFile, match="holds no files"):
        unpacked(zipped({}))
