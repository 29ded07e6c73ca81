from backoffice.admin.statements import journal, lines, suspense, upload

__all__ = ["journal", "lines", "suspense", "upload"]
