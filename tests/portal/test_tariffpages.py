import subprocess
from dataclasses import astuple
from datetime import date, timedelta
from decimal import Decimal

import pytest

from core import pdf
from core.days import vienna_today
from portal.tariffpages.catalogue import published
from tariffs.models import FeeRule, GridSaving
from tests import factories as f
from tests.billing.club import flex

pytestmark = pytest.mark.django_db


def figures(row):
    return [text.removesuffix("\N{NO-BREAK SPACE}ct") for text in astuple(row)[1:]]


def test_prices_are_net_gross_and_exempt():
    f.SheetFactory(price_ct=Decimal("9.95"), reserve="pool")
    f.SheetFactory(tariff__side="producer", price_ct=Decimal("9.95"))
    buy, sell = (entry.description for entry in published(date(2025, 5, 1)))
    assert [figures(row) for row in buy.rows] == [
        ["9,95", "11,94", "9,95"],
        ["1", "1,2", "1,2"],
        ["–", "–", "1,99"],
    ]
    assert figures(buy.total) == ["10,95", "13,14", "13,14"]
    assert figures(sell.total) == ["8,95", "8,75", "8,75"]


def test_a_past_or_unannounced_sheet_is_not_public(client):
    today, week = vienna_today(), timedelta(days=7)
    past = f.SheetFactory(last_day=today - week)
    f.SheetFactory(first_day=today, last_day=today)
    coming = f.SheetFactory(first_day=today + week, **flex())
    assert [client.get(f"/tarife/blatt/{each.pk}.pdf").status_code for each in (past, coming)] == [404, 404]
    assert "Marktpreis" not in client.get("/tarife/").text
    coming.announced_on = today
    coming.save()
    assert "Der Preis folgt" in client.get("/tarife/").text


def test_a_pdf_is_rendered_once_per_wording(client, monkeypatch):
    sheet = f.SheetFactory(tariff__name="<i>Fix</i>")
    url = f"/tarife/blatt/{sheet.pk}.pdf"
    content = client.get(url).getvalue()
    assert b"<i>Fix</i>" in subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True).stdout
    monkeypatch.setattr(pdf, "render", lambda *arguments: b"new")
    assert client.get(url).getvalue() == content
    sheet.price_ct = Decimal(12)
    sheet.save()
    assert client.get(url).getvalue() == b"new"


def test_the_calculator_counts_grid_savings_in_an_eeg_only(client):
    f.SheetFactory()
    FeeRule.objects.create(first_day=f.LONG_AGO, yearly_eur=12)
    GridSaving.objects.create(area="graz", first_day=f.LONG_AGO, level_7_ct=2)
    query = {"kwh": "4.000", "price": "20,2", "area": "graz", "share": "25"}
    response = client.get("/tarife/rechner/", query)
    # 1,000 kWh × (20.2 − 13.2) ct, plus 2 ct of grid fee, less the membership fee.
    assert [(each.kind, each.total_eur) for each in response.context["estimates"]] == [
        ("eeg", 78),
        ("beg", 58),
    ]
    assert "Schätzung" in response.text
    wrong = client.get("/tarife/rechner/", query | {"price": "NaN", "kwh": "-1"})
    assert wrong.context["form"].errors.keys() == {"price", "kwh"}
