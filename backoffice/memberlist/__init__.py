"""The member list: a table with a row per participation."""

from backoffice.memberlist.importing import Summary, import_members

__all__ = ["Summary", "import_members"]
