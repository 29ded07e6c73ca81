"""SEPA batches: who is paid or debited, and the way from a draft to the bank's file."""
