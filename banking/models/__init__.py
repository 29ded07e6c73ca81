from banking.models.batches import Batch, BatchItem
from banking.models.mandates import BankSettings, Mandate, PayoutRequest, validate_creditor_id
from banking.models.statements import BankAccount, BankLine, ColumnMapping, Statement

__all__ = [
    "BankAccount",
    "BankLine",
    "BankSettings",
    "Batch",
    "BatchItem",
    "ColumnMapping",
    "Mandate",
    "PayoutRequest",
    "Statement",
    "validate_creditor_id",
]
