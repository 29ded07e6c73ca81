"""Reads one cell as text, a number or a date, as people type them and spreadsheets mangle them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from django.utils.translation import gettext as _

from core.errors import Refused

Cell = str | int | float | bool | date | datetime | time | timedelta


class BadCell(Refused):
    """A cell that does not hold what it should. The caller knows the file and the place."""

    def __init__(self, cause: str, cell: Cell) -> None:
        super().__init__(cause % {"text": text_of(cell)[:60]})


_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]")


def text_of(cell: Cell) -> str:
    """The cell as one trimmed line. A number that Excel made of 1001 gives "1001"."""
    if isinstance(cell, float):
        # Excel keeps 15 digits; the rest is binary noise.
        return f"{Decimal(f'{cell:.15g}'):f}"
    # A workbook from macOS can hold an umlaut as a letter and its dots.
    text = unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", str(cell)).split()))
    # ="0012" and '0012 are how exports keep a spreadsheet from dropping zeros.
    guarded = re.fullmatch(r'="(.*)"|\'([-+=@0-9].*)', text) if text.startswith(("=", "'")) else None
    return (guarded[1] or guarded[2] or "") if guarded else text


_ERROR_VALUE = re.compile(r"#(N/A|NV|NAME\?|(REF|BEZUG|VALUE|WERT|DIV/0|NUM|ZAHL|NULL)!|##+)")


def refuse_error_value(text: str) -> None:
    """What a failed formula leaves in a CSV file must not become a name or a member number."""
    if "#" in text and (error := _ERROR_VALUE.search(text)):
        raise BadCell(_("“%(text)s” is an error of the spreadsheet. Mend the cell and save again."), error[0])


_TWO_WAY_NUMBER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]{{1,30}}|[1-9][0-9]{{0,2}}([{group} '’])[0-9]{{3}}(?:\1[0-9]{{3}}){{0,8}})"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"
    )
    for mark, group in (".,", ",.")
}


def _number_text(cell: Cell) -> str:
    return re.sub("^[−–]", "-", text_of(cell))


def _own_mark(text: str) -> str:
    return next((mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text)), "")


def decimal_mark(cells: Iterable[Cell], customary: str = "") -> str:
    """The decimal mark that these cells show: "." or ",", or "" if they show none or both.

    `customary` is the mark that goes with the file's separator. It settles a file in which every number
    looks like 1.234, provided that they all use it.
    """
    shown, possible = set(), set()
    for text in {_number_text(cell) for cell in cells if isinstance(cell, str)}:
        if _TWO_WAY_NUMBER.fullmatch(text):
            possible.add(text[-4])
        elif ("." in text or "," in text) and (mark := _own_mark(text)):
            shown.add(mark)
    if not shown and possible == {customary}:
        return customary
    return shown.pop() if len(shown) == 1 else ""


def parse_decimal(cell: Cell, mark: str = "") -> Decimal:
    """The exact number. `mark`, from `decimal_mark`, decides 1.234 and 1,234; without it they are refused."""
    if isinstance(cell, date | time | timedelta):
        raise BadCell(_("The spreadsheet has turned this number into the date or time “%(text)s”."), cell)
    text = _number_text(cell)
    if not isinstance(cell, str) or not _TWO_WAY_NUMBER.fullmatch(text):
        mark = _own_mark(text)
        if not mark:
            raise BadCell(_("“%(text)s” is not a number."), cell)
    elif not mark:
        cause = _("“%(text)s” may have decimals or thousands. Add a fourth decimal, or leave out the mark.")
        raise BadCell(cause, cell)
    return Decimal(re.sub(f"[^-+0-9eE{mark}]", "", text).replace(",", "."))


_MONTHS = (
    "januar jänner january", "februar feber february", "märz maerz mrz march", "april", "mai may",
    "juni june", "juli july", "august", "september", "oktober october", "november", "dezember december",
)  # fmt: skip
_DATES = [
    re.compile(rf"(?:[a-z]{{2,10}}\.?,? )??{pattern}(?:(?:t|,? |,? um | - )(?P<time>[0-9].*))?", re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)\.?[- ]?(?P<name>[a-zä]{3,9})\.?[- ](?P<year>\d{4}|\d\d)",
        r"(?P<name>[a-zä]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_TIME = re.compile(
    r"(?P<hour>\d\d?)[:.]?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?| uhr)?"
    r" ?(?P<zone>z|utc|gmt|me[s]?z|ce[s]?t)?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?",
    re.ASCII,
)
_ZONE_HOURS = {"mez": 1, "cet": 1, "mesz": 2, "cest": 2}
_EXCEL_DAY_ZERO = datetime.combine(date(1899, 12, 30), time())


def _match_date(cell: Cell) -> dict[str, str]:
    text = text_of(cell).lower()
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    return match.groupdict("") if match else {}


def day_comes_first(cells: Iterable[Cell]) -> bool | None:
    """How these cells write dates like 01/02/2024. None if none of them shows it, or they disagree."""
    shown = set()
    for cell in set(cells):
        if "first" in (parts := _match_date(cell)) and max(int(parts["first"]), int(parts["second"])) > 12:
            shown.add(int(parts["first"]) > 12)
    return shown.pop() if len(shown) == 1 else None


def parse_datetime(cell: Cell, day_first: bool | None = None) -> datetime:
    """The moment, with an offset only if the cell gives one. `day_first` comes from `day_comes_first`."""
    try:
        return _moment(cell, day_first)
    except (ValueError, OverflowError):
        raise BadCell(_("“%(text)s” is not a date like 2026-01-31 or 31.01.2026."), cell) from None


def parse_date(cell: Cell, day_first: bool | None = None) -> date:
    return parse_datetime(cell, day_first).date()


def parse_time(cell: Cell) -> time:
    """The time of day, with an offset only if the cell gives one."""
    try:
        if isinstance(cell, datetime | time):
            return _whole_seconds(datetime.combine(_EXCEL_DAY_ZERO, _clock(cell))).timetz()
        fraction = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
        if isinstance(fraction, int | float) and 0 <= fraction < 1:
            return _whole_seconds(_EXCEL_DAY_ZERO + timedelta(days=fraction)).time()
        return _time(text_of(cell).lower())
    except ValueError:
        raise BadCell(_("“%(text)s” is not a time like 13:45."), cell) from None


def _clock(cell: datetime | time) -> time:
    return cell.timetz() if isinstance(cell, datetime) else cell


def _whole_seconds(moment: datetime) -> datetime:
    """Spreadsheets hold times as fractions of a day, so 00:15 can come back as 00:14:59.999."""
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)


def _moment(cell: Cell, day_first: bool | None) -> datetime:
    if isinstance(cell, date):
        return _whole_seconds(cell) if isinstance(cell, datetime) else datetime.combine(cell, time())
    if re.fullmatch(r"[3-7][0-9]{4}([.,][0-9]+)?", text := text_of(cell)):
        return _whole_seconds(_EXCEL_DAY_ZERO + timedelta(days=float(text.replace(",", "."))))
    if not (parts := _match_date(cell)):
        raise ValueError
    if "name" in parts:
        (month,) = (n for n, names in enumerate(_MONTHS, 1) if f" {parts['name']}" in f" {names}")
        day = int(parts["day"])
    elif "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if first == second or max(first, second) > 12:
            day_first = first > 12
        elif day_first is None:
            raise BadCell(_("In “%(text)s” day and month could be either way round. Write 31.01.2026."), cell)
        day, month = (first, second) if day_first else (second, first)
    else:
        day, month = int(parts["day"]), int(parts["month"])
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    return datetime.combine(date(year, month, day), _time(parts["time"]) if parts["time"] else time())


def _time(text: str) -> time:
    if not (match := _TIME.fullmatch(text)) or int(match["fraction"] or 0):
        raise ValueError
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    zone = None
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        zone = timezone(offset if match["sign"] == "+" else -offset)
    elif match["zone"]:
        zone = timezone(timedelta(hours=_ZONE_HOURS.get(match["zone"], 0)))
    return time(hour, int(match["minute"]), int(match["second"] or 0), tzinfo=zone)
