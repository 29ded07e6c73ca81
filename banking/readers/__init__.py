"""Turns a bank's file into reports. The content tells the format, and no reader touches the database."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from banking.readers.camt import read_camt
from banking.readers.payments import Report
from banking.readers.tables import read_table
from core import limits
from core.errors import BadFile
from core.xmlfiles import is_xml


def check_size(name: str, size: int) -> None:
    if size > limits.MOST_STATEMENT_BYTES:
        cause = _("A bank statement may have up to %(limit)d MB. Export a shorter period.")
        raise BadFile(name, "", cause % {"limit": limits.MOST_STATEMENT_BYTES // limits.MEGABYTE})


def read_reports(name: str, content: bytes, mappings: Mapping[str, Mapping[str, str]]) -> list[Report]:
    """`mappings` holds, by name, the headings that staff have chosen for other banks' tables."""
    check_size(name, len(content))
    return read_camt(name, content) if is_xml(content) else read_table(name, content, mappings)
