"""Prices, rates and settings that are plain rows: the model's own rules are all that there is to check."""

from typing import Any

from django.db.models import Model
from rest_framework import serializers

from accounts.models import ChartAccount
from api.fields import Cleaned
from api.serializers import Filters, StartFilters, Stored
from api.views import Creates, Edits, Removes, Rows
from banking.models import BankAccount, ColumnMapping
from core.identifiers import clean_iban
from eda.models import Connection, Version
from invoices.models import TaxNote
from meteringpoints.models import GridOperator
from tariffs.models import FeeRule, GridSaving, Levy, MarketPrice, OemagPrice, Rate, ZeroSheet


def _table(model: type[Model], text: str, *, for_members: bool = False, **fields: Any) -> type[Rows]:
    meta = type("Meta", (), {"model": model, "fields": "__all__"})
    related = [field.name for field in model._meta.fields if field.is_relation]
    attributes = {
        "__doc__": text,
        "queryset": model._default_manager.select_related(*related),
        "serializer_class": type(f"{model.__name__}Serializer", (Stored,), {"Meta": meta, **fields}),
        "filters": StartFilters if hasattr(model, "first_day") else Filters,
        "for_members": for_members,
    }
    return type(f"{model.__name__}Rows", (Creates, Edits, Removes), attributes)


TABLES = {
    "bank-accounts": _table(BankAccount, "The operator's further accounts.", iban=Cleaned(clean_iban)),
    "chart-accounts": _table(ChartAccount, "The journal's account numbers that differ from the standard."),
    "column-mappings": _table(ColumnMapping, "The headings of a bank's CSV export."),
    "eda-connections": _table(
        Connection,
        "How a community's messages travel.",
        password_variable=serializers.CharField(read_only=True, help_text="Holds the mailbox's password."),
    ),
    "eda-versions": _table(Version, "The version of a process from a day on."),
    "fee-rules": _table(FeeRule, "The membership fee for a span of days.", for_members=True),
    "grid-operators": _table(GridOperator, "Those that are not built in.", for_members=True),
    "grid-savings": _table(GridSaving, "What shared power saves in grid fees.", for_members=True),
    "levies": _table(Levy, "Levies that shared power is spared.", for_members=True),
    "market-prices": _table(
        MarketPrice, "E-Control's market price for the quarter that starts on `first_day`.", for_members=True
    ),
    "oemag-prices": _table(
        OemagPrice, "OeMAG's price for the month that starts on `first_day`.", for_members=True
    ),
    "rates": _table(
        Rate, "Figures set by law or by the board. Each holds until the next of its kind.", for_members=True
    ),
    "tax-notes": _table(TaxNote, "Wordings that replace the standard notes on new documents."),
    "zero-sheets": _table(ZeroSheet, "The terms on which producers give power away.", for_members=True),
}
