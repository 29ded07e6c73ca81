"""Teaches the import the columns of another bank's table."""

from django.utils.translation import gettext as _

from banking.models import ColumnMapping
from banking.readers.tables import UnknownLayout, read_table
from core.cells import text_of
from core.errors import Refused
from core.tables import read_sheets

_ROWS_SEARCHED, _ROWS_SHOWN = 50, 6


def stored_mappings() -> dict[str, dict[str, str]]:
    return {each.name: each.headings for each in ColumnMapping.objects.all()}


def unmapped_rows(name: str, content: bytes) -> list[list[str]]:
    """The headings and first rows of a table in no known layout. Nothing for any other file."""
    try:
        read_table(name, content, stored_mappings())
    except UnknownLayout:
        sheet = next(read_sheets(name, content), None)
        rows = [[*map(text_of, row)] for row in sheet.rows[:_ROWS_SEARCHED]] if sheet else []
        counts = [sum(cell[:1].isalpha() for cell in row) for row in rows]
        return [row for row in rows[counts.index(max(counts)) :] if any(row)][:_ROWS_SHOWN] if rows else []
    except Refused:
        pass  # XML, a zip or a damaged file: the import deals with it.
    return []


def save_mapping(mapping: ColumnMapping, name: str, content: bytes) -> None:
    """Store it, provided that it reads this file."""
    if ColumnMapping.objects.filter(name=mapping.name).exists():
        raise Refused(_("A mapping of this name exists already."))
    if len(set(mapping.headings.values())) < len(mapping.headings):
        raise Refused(_("Choose each column only once."))
    read_table(name, content, {mapping.name: mapping.headings})
    mapping.save()
