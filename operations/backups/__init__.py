"""One archive of database and files. docs/operations.md describes its format."""
