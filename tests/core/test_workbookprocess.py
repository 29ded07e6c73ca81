"""Whatever becomes of the process that reads a workbook, the caller gets whole sheets or a refusal."""

import pickle
import subprocess
import sys
from zipfile import ZipFile

import billiard
import pytest

from core import workbookprocess
from core.errors import BadFile
from core.percentcells import percent_cells
from core.tables import read_sheets
from tests.core.test_tables import rows, workbook, zipped

pytestmark = pytest.mark.usefixtures("english")

HALF_A_SHEET = pickle.dumps("Data") + pickle.dumps([[1.0]])


@pytest.fixture
def processes(monkeypatch):
    started = []

    def start(*arguments, **options):
        started.append(subprocess.Popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(workbookprocess, "Popen", start)
    return started


def replace_process(monkeypatch, script):
    monkeypatch.setattr(workbookprocess, "_COMMAND", (sys.executable, "-c", f"import os, sys; {script}"))


@pytest.mark.parametrize("sent", [b"", HALF_A_SHEET, HALF_A_SHEET[:-5]])
def test_a_process_that_ends_early_yields_no_part_of_a_sheet(monkeypatch, sent):
    replace_process(monkeypatch, f"sys.stdin.buffer.read(); sys.stdout.buffer.write({sent})")
    with pytest.raises(BadFile, match="file: The workbook takes too much memory or time"):
        rows(workbook(Data={"A1": 1, "A2": 2}))


def test_a_process_may_end_before_it_has_taken_the_file(monkeypatch):
    replace_process(monkeypatch, "os._exit(1)")
    with pytest.raises(BadFile, match="too much memory or time"):
        rows(b"\xd0\xcf\x11\xe0" + bytes(1_000_000))


def test_a_caller_without_memory_for_the_rows_refuses_and_ends_the_process(monkeypatch, processes):
    def fail(_pipe):
        raise MemoryError

    replace_process(monkeypatch, "sys.stdin.buffer.read(); import time; time.sleep(600)")
    monkeypatch.setattr(workbookprocess, "_receive", fail)
    with pytest.raises(BadFile, match="file: There is not enough memory"):
        rows(workbook(Data={"A1": 1}))
    assert processes[0].returncode not in (None, 0)


def test_the_other_sheets_share_one_process_and_none_waits(processes):
    sheets = read_sheets("file", workbook(A={"A1": 1}, B={"A1": 2}, C={"A1": 3}), prefer="b")
    assert next(sheets).rows == [[2]]
    assert [process.returncode is None for process in processes] == [False]
    assert [sheet.rows for sheet in sheets] == [[[1]], [[3]]]
    assert len(processes) == 2


def test_the_other_sheets_share_one_limit():
    sheets = read_sheets("file", workbook(A={"A1": 1}, B={"Z99": 2}, C={"Z99": 3}), most_cells=3_000)
    with pytest.raises(BadFile, match="file, C: The sheet spans too many cells"):
        list(sheets)


def test_rows_keep_their_places_across_batches():
    found = rows(workbook(Data={"C2": "x", "Z2500": True, "C4000": 1}))
    filled = {(r, c): cell for r, row in enumerate(found) for c, cell in enumerate(row) if cell != ""}
    assert filled == {(1, 2): "x", (2499, 25): True, (3999, 2): 1}
    assert set(map(len, found)) == {26}


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the pool starts without Django")
def test_a_process_of_celerys_pool_may_read():
    with billiard.Pool(1) as pool:
        assert pool.apply(rows, [workbook(Data={"A1": "x"})]) == [["x"]]


def test_formats_that_are_nested_too_deep_tell_nothing(tmp_path):
    (path := tmp_path / "list.xlsx").write_bytes(workbook(Data={"A1": 1}))
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert percent_cells(zipped(parts), "Data") == set()
    assert percent_cells(zipped(parts | {"xl/styles.xml": "<a>" * 99 + "</a>" * 99}), "Data") is None
