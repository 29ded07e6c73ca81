"""Invented communities, billed through the same files and commands as real ones."""
