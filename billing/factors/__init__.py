"""Proposes participation factors from measured data, prices the outcome, and asks for the changes."""
