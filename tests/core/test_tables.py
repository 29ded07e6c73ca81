import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from core import limits
from core.errors import BadFile
from core.headers import find_table
from core.inputs import read_file
from core.tables import cell_address, read_sheets
from core.text import decode

pytestmark = pytest.mark.usefixtures("english")


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy"}) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for address, value in cells.items():
                sheet.write(address, value, book.add_format({"bold": True}) if value is None else None)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def opendocument(rows):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    body = f'<office:spreadsheet><table:table table:name="T">{rows}</table:table></office:spreadsheet>'
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": body})


def rows(content):
    return next(read_sheets("file", content)).rows


class TestDecode:
    @pytest.mark.parametrize(
        "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman", "cp850"]
    )
    def test_reads_every_common_encoding(self, encoding):
        text = "name;town\nJürgen Größ;Köflach\nRené Bäck;Übelbach\n"
        assert decode("file", text.encode(encoding)) == text

    @pytest.mark.parametrize(("text", "encoding"), [("Petrović", "cp1250"), ("„Süd“ – 5 m², 3 €", "cp1252")])
    def test_tells_code_pages_by_their_words(self, text, encoding):
        assert decode("file", text.encode(encoding)) == text

    def test_names_both_readings_of_an_unclear_word(self):
        with pytest.raises(BadFile, match=r"line 2.*Kšck.*Köck"):
            decode("file", "name\nKöck".encode("mac_roman"))

    def test_refuses_mixed_encodings(self):
        with pytest.raises(BadFile, match=r"line 2.*mixes"):
            decode("file", "Größ\n".encode() + "Größ".encode("cp1252"))


class TestCsv:
    @pytest.mark.parametrize("separator", ",;\t|")
    @pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
    def test_finds_the_separator(self, separator, newline):
        text = 'Liste, Stand Mai\na#b#c\n1#"x, ""y""; z"#2\n3#4#5\n'.replace("#", separator)
        found = rows(text.replace("\n", newline).encode())
        assert found[1:] == [["a", "b", "c"], ["1", 'x, "y"; z', "2"], ["3", "4", "5"]]

    def test_obeys_a_sep_line_and_keeps_row_numbers(self):
        assert rows(b"sep=;\n1,5,6;2") == [["", ""], ["1,5,6", "2"]]

    def test_refuses_a_quote_that_would_swallow_rows(self):
        with pytest.raises(BadFile, match="row 2"):
            rows(b'a,b\n"1,2\n3,4\n')


class TestWorkbooks:
    def test_gives_the_preferred_sheet_first_and_starts_at_a1(self):
        content = workbook(Notes={"A1": "x"}, Data={"B2": date(2026, 1, 31)}, Empty={})
        sheets = list(read_sheets("file.csv", content, prefer="data"))
        assert [sheet.title for sheet in sheets] == ["Data", "Notes", "Empty"]
        assert sheets[0].rows == [["", ""], ["", date(2026, 1, 31)]]

    def test_ignores_a_far_cell_that_is_only_formatted(self):
        assert rows(workbook(Data={"A1": "x", "XFD1048576": None})) == [["x"]]

    def test_reads_opendocument(self):
        cell = '<table:table-cell office:value-type="float" office:value="1.5"/>'
        assert rows(opendocument(f"<table:table-row>{cell}</table:table-row>")) == [[1.5]]

    def test_refuses_a_far_cell_in_opendocument(self):
        cell = '<table:table-cell office:value-type="float" office:value="1"/>'
        gap = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
        far = f'<table:table-row><table:table-cell table:number-columns-repeated="16000"/>{cell}'
        with pytest.raises(BadFile, match="too many cells"):
            rows(opendocument(f"<table:table-row>{cell}</table:table-row>{gap}{far}</table:table-row>"))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (lambda: b"%PDF-1.7\n", "not a table"),
        (lambda: zipped({"word/document.xml": ""}), "not a table"),
        (lambda: workbook(Data={"A1": 1})[:-200], "cut off"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: zipped({"xl/workbook.xml": bytes(25_000_000)}), "times its size"),
        (lambda: workbook(Data={"A1": 1, "XFD1048576": 1}), "XFD1048576: .*too many cells"),
        (lambda: workbook(Data={"XFD1": 1, "A9000": 1}), "too many cells"),
    ],
)
def test_refuses_what_is_not_a_usable_table(make, cause):
    with pytest.raises(BadFile, match=cause):
        rows(make())


def test_refuses_input_past_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CSV_ROWS", 2)
    with pytest.raises(BadFile, match="more than 2 rows"):
        rows(b"a\nb\nc\n")
    (tmp_path / "big").write_bytes(bytes(11))
    monkeypatch.setattr(limits, "MOST_TEXT_BYTES", 10)
    with pytest.raises(BadFile, match="larger than"):
        read_file(tmp_path / "big")


def test_addresses_cells_as_spreadsheets_do():
    assert [cell_address(6, column) for column in (1, 25, 26, 16_383)] == ["B7", "Z7", "AA7", "XFD7"]


class TestHeadings:
    def table(self, text):
        sheet = next(read_sheets("file", text.encode()))
        table = find_table("file", sheet, {"point": ["Zählpunkt"], "kwh": []})
        table.require(["point", "kwh"])
        return table

    def test_skips_titles_empty_rows_and_repeated_headings(self):
        table = self.table("Mai\n\nkWh;ZAEHL-PUNKT\n1;a\n;\nkWh;ZAEHL-PUNKT\n2;b")
        assert [(record.row, record["point"]) for record in table.records()] == [(3, "a"), (6, "b")]
        assert table.place(6, "kwh") == "row 7, cell A7 (kWh)"

    @pytest.mark.parametrize(
        ("text", "cause"),
        [("point,kwh\na,0,5", "row 2: .*more cells"), ("point,kwh,Zählpunkt", "Two columns")],
    )
    def test_refuses_columns_that_cannot_be_trusted(self, text, cause):
        with pytest.raises(BadFile, match=cause):
            self.table(text)
