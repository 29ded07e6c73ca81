"""The member list: a table with a row per participation, EEGFaktura's workbooks, or opening balances."""

from backoffice.memberlist.importing import import_members
from backoffice.memberlist.options import Options
from backoffice.memberlist.summary import Summary

__all__ = ["Options", "Summary", "import_members"]
