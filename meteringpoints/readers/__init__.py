"""One reader per file format. Each turns bytes into `Readings` and touches no database."""
