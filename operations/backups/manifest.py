"""What a backup says about its database."""

import msgspec

from operations.backups.schema import Migration

NAME = "manifest.json"
TABLES = "tables/"


class Table(msgspec.Struct):
    columns: list[str]
    rows: int
    last_id: int


class Manifest(msgspec.Struct):
    migrations: list[Migration]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())
