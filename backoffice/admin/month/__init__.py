"""The monthly routine: what waits, uploads, findings, the close and the books."""

from backoffice.admin.month import books, closing, findings, grids, uploads, waiting

__all__ = ["books", "closing", "findings", "grids", "uploads", "waiting"]
