from datetime import date
from decimal import Decimal

import pytest

from billing.closing import close_month
from core.days import Period
from meteringpoints.models import Participation
from tariffs.charges import Kind
from tariffs.models import MarketPrice, OemagPrice, Tariff
from tariffs.pricing import Case, PriceBook
from tests import factories as f
from tests.billing.club import NOON, TODAY, documents
from tests.energy import deliver
from tests.tariffs.helpers import joined


def prices(code, day, **case):
    tariff = Tariff.objects.get(code=code)
    case = Case(tariff.pk, **{"liable": False, "feeds_in": tariff.side == "producer", **case})
    charges = PriceBook(Period.month_of(day)).terms(case, day).charges
    return {charge.kind: charge.unit_price_ct for charge in charges}


def test_the_examples_load_side_by_side_and_again(teilstrom, tmp_path):
    for name, command in (("tariffs", "load"), ("setup", "load"), ("members", "import_members")):
        path = tmp_path / name
        path.write_text(teilstrom("example", name).out, encoding="utf-8")
        outcome = teilstrom(command, path)
        assert (outcome.status, "Warning" in outcome.err) == (0, False), outcome.err
    assert "0 created, 0 changed" in teilstrom("load", tmp_path / "tariffs").err
    assert (MarketPrice.objects.count(), OemagPrice.objects.count()) == (12, 34)
    assert Participation.objects.count() == 3
    assert not Tariff.objects.filter(code="austria-fix").exists()


def test_an_unknown_example_names_the_known_ones(teilstrom, capsys):
    outcome = teilstrom("example", "prices")
    assert outcome.status == 1
    assert "tariffs" in capsys.readouterr().err


def test_the_printed_prices(example):
    march, april, july = date(2024, 3, 1), date(2024, 4, 1), date(2024, 7, 1)
    printed = [
        ("austria-flex", march, {"liable": True}, {Kind.ENERGY: "11.626", Kind.SERVICE_FEE: "1"}),
        ("flex-pv", march, {"pv_kw": 25}, {Kind.FEED_IN: "11.626"}),
        ("regional-flex", april, {}, {Kind.ENERGY: "10", Kind.SERVICE_FEE: "1.2", Kind.BLOCKED: "2"}),
        ("flex-pv", april, {"pv_kw": 26}, {Kind.FEED_IN: "8.4485"}),
        ("flex-pv-full", april, {"pv_kw": 26, "member_consumes": False}, {Kind.FEED_IN: "8.4485"}),
        # 10.899 − (8.899 − 5.339)
        ("flex-pv-full", july, {"pv_kw": 26, "member_consumes": False}, {Kind.FEED_IN: "7.339"}),
        ("flex-wind", july, {}, {Kind.FEED_IN: "10.899"}),
        (
            "regional-fix",
            date(2025, 5, 1),
            {},
            {Kind.ENERGY: "9.95", Kind.POOL: "1.99", Kind.SERVICE_FEE: "1.2"},
        ),
        (
            "austria-flex",
            date(2024, 10, 1),
            {"liable": True, "has_gift": True},
            {Kind.GIFT_RECEIVED: "0", Kind.GIFT_SERVICE_FEE: "2"},
        ),
    ]
    for code, day, case, expected in printed:
        found = prices(code, day, **case)
        assert {kind: found[kind] for kind in expected} == {
            kind: Decimal(ct) for kind, ct in expected.items()
        }, code


@pytest.mark.parametrize(
    ("code", "day", "vat", "total_eur"),
    [
        ("austria-flex", date(2024, 2, 1), "liable", "151.51"),  # 13.951 + 1.2 ct
        ("regional-fix", date(2025, 2, 1), "exempt", "131.40"),  # 9.95 + 1.99 + 1.2 ct
    ],
)
def test_a_thousand_kwh_are_invoiced_at_the_printed_gross_price(example, code, day, vat, total_eur):
    f.OperatorFactory()
    span = {"community": f.CommunityFactory(vat=vat), "first_day": day, "last_day": day}
    consumer, producer = joined(code, **span), joined("flex-pv", **span)
    for each in (consumer, producer):
        deliver(each.point, day, {NOON: 1000})
    close_month(span["community"], Period.month_of(day), today=TODAY)
    assert [document.total_eur for document in documents(consumer)] == [Decimal(total_eur)]
