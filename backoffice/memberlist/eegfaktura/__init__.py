"""Reads EEGFaktura's master-data workbooks as rows of our own member list."""
