"""Finds the members in EEGFaktura's import and export workbooks, whichever version wrote them."""

from collections.abc import Iterable
from itertools import islice, pairwise

from backoffice.memberlist.vocabulary import HEADINGS
from core.cells import Cell, text_of
from core.headers import Aliases, Table, fold, keys_by_spelling
from core.tables import Sheet

# Columns of our own list that staff may add, since EEGFaktura has nothing like them.
_OURS = (
    "rid", "grid_level", "plant", "capacity_kw", "full_feed_in", "tax_status", "static_share",
    "notice_months", "opening_balance", "balance_on",
)  # fmt: skip
_HEADINGS: Aliases = {
    "ec_id": ("Gemeinschafts-ID",),
    "member": ("MitgliedsNr", "Mit. Nr."),
    "name1": (), "name2": (), "title_before": ("TitelVor",), "title_after": ("TitelNach",),
    "titles": ("Titel",), "role": ("BusinessRole", "EEG-Role"),
    "member_status": ("Status",),
    "email": (), "phone": ("TelefonNr", "Telefonnummer"), "uid": ("UmsatzsteuerNr", "Ust."),
    "iban": (), "account_holder": ("Kontoinhaber",),
    "debit_type": ("Einzugsart",), "mandate_reference": ("MandatRef",), "mandate_date": ("MandatDat",),
    "postcode": ("PLZ",), "town": ("Ort",), "street": ("Straße",), "house_number": ("Hausnummer", "HausNr."),
    "metering_point": ("Zählpunkt",),
    "point_status": ("Zählpunktstatus", "ZP-Status"),
    "direction": ("Energierichtung", "Bezugsrichtung"),
    "factor": ("Zugeteilte Menge in Prozent", "Teilnehmerfaktor", "PartFact", "Teilnahme Fkt."),
    "active_from": ("registriert seit", "aktiviert"), "registered": ("registriert",),
    "active_to": ("deaktiviert",),
    "tariff": ("Zp. Tarifname",),
    **{key: HEADINGS[key] for key in _OURS},
}  # fmt: skip
_KEYS = keys_by_spelling(_HEADINGS)
_SECOND_TIME = {
    "postcode": "site_postcode",
    "town": "site_town",
    "street": "site_street",
    "house_number": "site_house_number",
    "member_status": "member_status_again",
}
_NOT_NEEDED = (
    "Netzbetreiber", "Grid Operator", "Ortsgebiet", "Verteilungsmodell", "EquipmentNr", "ObjektName",
    "Mitglied seit", "Dokument unterschrieben", "Bankname", "SteuerNr", "teilnahme als", "Mitgliedstarif",
    "ZpNr.", "Zählpunktname", "WechselrichterNr.", "Umspannwerk", "Beitrittsgebühr (€)",
    "Beitrittsgebühr Status",
)  # fmt: skip
_MOST_TITLE_ROWS = 50


def find_members(name: str, sheet: Sheet) -> Table | None:
    """The table, with the rows that are marked as not for the importer emptied."""
    for row, cells in enumerate(islice(sheet.rows, _MOST_TITLE_ROWS)):
        columns, doubled = _columns(cells)
        if columns.keys() >= {"name1", "name2", "metering_point"}:
            table = Table(name, sheet, row, columns, doubled)
            for _row, below in table.body():
                if any(text_of(cell).startswith("[###") for cell in below[:1]):
                    below[:] = [""] * len(below)
            table.require(("postcode", "town", "street", "direction"))
            return table
    return None


def _columns(headings: list[Cell]) -> tuple[dict[str, int], list[int]]:
    columns: dict[str, int] = {}
    doubled = []
    for index, heading in enumerate(headings):
        key = _KEYS.get(fold(heading))
        if key and key in columns:
            key = _SECOND_TIME.get(key, key)
        if key and columns.setdefault(key, index) != index:
            doubled.append(index)
    # The export has the company register number before the role, without a heading.
    before_role = columns.get("role", 0) - 1
    if columns.get("house_number") == before_role - 1 and not text_of(headings[before_role]):
        columns["register_number"] = before_role
    return columns, doubled


def unknown_headings(table: Table) -> list[str]:
    known = set(map(fold, _NOT_NEEDED))
    return [heading for heading in table.unknown_headings if fold(heading) not in known]


def community_id(sheets: Iterable[Sheet]) -> str:
    """The export names it once, on a sheet of its own."""
    for sheet in sheets:
        for headings, values in pairwise(sheet.rows[:_MOST_TITLE_ROWS]):
            below = dict(zip(map(fold, headings), values, strict=True))
            if below.keys() >= {"kurzname", "gemeinschaftsid"}:
                return text_of(below["gemeinschaftsid"])
    return ""
