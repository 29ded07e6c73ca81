"""Numbered documents and their PDFs."""
