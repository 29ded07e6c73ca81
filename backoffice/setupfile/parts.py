"""What a set-up file can hold. A new key is a word here, and a new part an item of `PARTS`."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from accounts.models import ChartAccount
from backoffice.setupfile.entries import Entry
from backoffice.setupfile.values import month_start, quarter_start
from banking.models import BankAccount, BankSettings, ColumnMapping
from billing.revisions import revising
from eda.models import Connection, Version
from invoices.models import TaxNote
from members.models import Association, Community, Operator, VatStatus
from membership.models import LegalText
from meteringpoints.models import GridOperator
from tariffs.models import (
    Extra,
    FeeRule,
    GridSaving,
    Levy,
    MarketPrice,
    NoticeTier,
    OemagPrice,
    Rate,
    Sheet,
    Tariff,
    ZeroSheet,
)


@dataclass(frozen=True)
class Part:
    """How the entries under the key `name` become objects. A model field's type decides how it is read."""

    name: str
    model: type[Model]
    keys: Mapping[str, str]  # each key with its model field
    identity: tuple[str, ...] = ()  # the keys that find the stored object
    fixed: tuple[str, ...] = ()  # keys that cannot change once stored
    other_keys: tuple[str, ...] = ()  # allowed, but read elsewhere
    whole: bool = False  # a key that is left out means its default, not "as stored"
    kept: tuple[str, ...] = ()  # keys that stay as stored even so
    lists: tuple["Part", ...] = ()  # each replaces the object's rows of that model
    owner: str = ""  # in a list, the field that points to the object
    entries: Callable[[Entry, str], list[Entry]] = field(default=Entry.entries)
    revising: Callable[..., AbstractContextManager[Any]] | None = None  # wraps a change; takes `reason`


def _keys(same_name: str = "", **renamed: str) -> dict[str, str]:
    return {**{name: name for name in same_name.split()}, **renamed}


def _price_list(name: str, model: type[Model], first_day_of: Callable[[str], date]) -> Part:
    """A table with a line `PERIOD = PRICE` for each object."""

    def entry(table: Entry, period: str) -> Entry:
        with table.reading(period):
            values = {"from": first_day_of(period), "price": table.values[period]}
        return Entry(table.file, f"{table.place} {period.upper()}", values)

    def entries(file: Entry, name: str) -> list[Entry]:
        return [entry(table, period) for table in file.entries(name) for period in table.values]

    return Part(name, model, _FROM | _keys(price="price_ct"), identity=("from",), entries=entries)


def _tariffs(file: Entry, name: str) -> list[Entry]:
    """An entry for each tariff, gathered from its sheets."""
    tariffs: dict[str, Entry] = {}
    for sheet in file.entries(name):
        code = str(sheet.values.get("tariff", "")).strip()
        tariff = tariffs.setdefault(code.lower(), Entry(sheet.file, sheet.place, {"tariff": code}))
        for key in _TARIFF:
            value = sheet.values.get(key)
            if value is not None and str(tariff.values.setdefault(key, value)).lower() != str(value).lower():
                raise sheet.fault(key, _("%(other)s says otherwise.") % {"other": tariff.place})
    tariffs.pop("", None)
    for code, tariff in tariffs.items():
        if not Tariff.objects.filter(code__iexact=code).exists():
            tariff.values.setdefault("name", tariff.values["tariff"])
    return list(tariffs.values())


_PARTY = _keys("name street postcode town email phone uid register_number iban account_holder")
_TARIFF = _keys("side name community_kind plant feed_in", open="is_open")
_THRESHOLDS = ("from_kw", "above_kw", "from_monthly_kwh")
_FROM = {"from": "first_day"}
_OEMAG = ("above_kw", "share_percent", "share_without_consumer_percent")
_SPAN = {**_FROM, "to": "last_day"}

# In the order of loading: a part may refer to the ones before it.
PARTS = (
    Part(
        "operator",
        Operator,
        _PARTY
        | _keys("first_top_up_eur larger_top_up_eur included_points extra_point_eur most_extra_points")
        | _keys("beg_quota regional_factor admits_automatically confirm_within_days first_member_number")
        | _keys("closes_automatically close_after_days ask_after_days"),
    ),
    Part("bank_account", BankAccount, _keys("iban name"), identity=("iban",)),
    Part(
        "bank",
        BankSettings,
        _keys("creditor_id creditor_name creditor_address notice_days old_formats payout_threshold_eur")
        | _keys("provider_name provider_iban suspends_automatically readmits_automatically"),
    ),
    Part(
        "bank_columns",
        ColumnMapping,
        _keys(" ".join(["name", *ColumnMapping.column_keys()])),
        identity=("name",),
        whole=True,
    ),
    Part("journal_account", ChartAccount, _keys("purpose number tax_code"), identity=("purpose",)),
    Part("association", Association, _keys("code") | _PARTY, identity=("code",)),
    Part(
        "community",
        Community,
        _keys("code kind association grid_operator rid partner_id ec_id", active="is_active")
        | _keys("allocation distribution levy_notified_on")
        | _PARTY,
        identity=("code",),
        lists=(Part("vat", VatStatus, _FROM | _keys("status"), identity=("from",), owner="community"),),
    ),
    Part(
        "legal_text",
        LegalText,
        _keys("kind association community version sentence text"),
        identity=("kind", "association", "community", "version"),
        whole=True,
    ),
    Part(
        "eda_connection",
        Connection,
        _keys("community transport address user imap_host imap_port smtp_host smtp_port daily_limit"),
        identity=("community",),
    ),
    Part(
        "eda_version",
        Version,
        _FROM | _keys("process process_version schema_set schema_version"),
        identity=("process", "from"),
    ),
    Part("grid_operator", GridOperator, _keys("code name area"), identity=("code",)),
    Part(
        "grid_saving",
        GridSaving,
        _SPAN | _keys("area level_4_ct level_5_ct level_6_ct level_7_ct"),
        identity=("area", "from"),
        whole=True,
    ),
    Part(
        "levy",
        Levy,
        _SPAN | _keys("kind grid_level net_ct household_net_ct"),
        identity=("kind", "grid_level", "from"),
        whole=True,
    ),
    Part("tax_note", TaxNote, _keys("text", case="tax"), identity=("case",)),
    Part("rate", Rate, _FROM | _keys("kind value"), identity=("kind", "from")),
    _price_list("market_price", MarketPrice, quarter_start),
    _price_list("oemag_price", OemagPrice, month_start),
    Part(
        "sheet",
        Tariff,
        _TARIFF | _keys(tariff="code"),
        identity=("tariff",),
        fixed=("side",),
        entries=_tariffs,
    ),
    Part(
        "sheet",
        Sheet,
        _SPAN
        | _keys("tariff price_ct markup_ct floor_ct service_fee_ct base_fee_eur reserve payment")
        | _keys("binding notice_months special_notice_days announced_on max_capacity_kw")
        | {f"oemag.{key}": f"oemag_{key}" for key in _OEMAG},
        identity=("tariff", "from"),
        other_keys=(*_TARIFF, "reason"),
        whole=True,
        kept=("announced_on",),
        lists=(
            Part("extras", Extra, _keys("name", ct="price_ct"), identity=("name",), owner="sheet"),
            Part(
                "notice",
                NoticeTier,
                _keys(" ".join(_THRESHOLDS)) | _keys("months individual"),
                identity=_THRESHOLDS,
                whole=True,
                owner="sheet",
            ),
        ),
        revising=revising,
    ),
    Part(
        "zero_sheet",
        ZeroSheet,
        _SPAN | _keys("window service_fee_ct max_recipients"),
        identity=("from",),
        whole=True,
    ),
    Part(
        "fee_rule",
        FeeRule,
        _SPAN
        | _keys(
            "yearly_eur taxable first_year_credit free_quota credit_under_kwh surcharge_above_kwh volume_eur"
        )
        | _keys("quota_from_points quota_share quota_growth quota_pivot"),
        identity=("from",),
        whole=True,
    ),
)
