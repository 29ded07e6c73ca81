from datetime import date, timedelta
from decimal import Decimal

import pytest

from core.days import vienna_today
from core.errors import Refused
from members.mail import Mail
from tariffs.announcing import announce_due, announce_sheet
from tariffs.models import MarketPrice
from tests import factories as f
from tests.billing.club import flex

pytestmark = pytest.mark.django_db
TODAY, LAST, FIRST = date(2025, 11, 20), date(2025, 12, 31), date(2026, 1, 1)


@pytest.fixture
def member():
    f.ConsumerFactory(member__email="gone@example.org", last_day=LAST)
    f.ProducerFactory(member__email="other@example.org")
    holder = f.ConsumerFactory(member__email="a@example.org").member
    return f.ConsumerFactory(member=holder).member


def test_changed_terms_are_announced_once_to_that_tariffs_members(member):
    f.SheetFactory(last_day=LAST)
    new = f.SheetFactory(first_day=FIRST, price_ct=Decimal("11.5"))
    announce_due(TODAY, "Höhere Kosten")
    assert announce_due(TODAY + timedelta(days=1)) == []
    new.refresh_from_db()
    mail = Mail.objects.get()
    assert (mail.member, new.announced_on) == (member, TODAY)
    for text in ("01.01.2026", "Höhere Kosten", "11,5", "bisher 10", "Sonderkündigungsrecht", "30 Tagen"):
        assert text in mail.body


def test_the_same_terms_and_the_past_are_not_announced(member):
    f.SheetFactory(last_day=date(2024, 12, 31), price_ct=Decimal(9))
    begun = f.SheetFactory(first_day=date(2025, 1, 1), last_day=LAST)
    f.SheetFactory(first_day=FIRST)
    assert announce_due(TODAY) == []
    with pytest.raises(Refused):
        announce_sheet(begun, today=TODAY)
    assert not Mail.objects.exists()


@pytest.mark.parametrize("sheet_per_quarter", [False, True])
def test_an_index_price_is_announced_once_as_soon_as_it_is_known(member, sheet_per_quarter):
    f.SheetFactory(last_day=LAST if sheet_per_quarter else None, **flex())
    if sheet_per_quarter:
        f.SheetFactory(first_day=FIRST, **flex())
    MarketPrice.objects.create(first_day=date(2025, 10, 1), price_ct=7)
    announce_due(date(2025, 9, 29))
    before = list(Mail.objects.values_list("pk", flat=True))
    assert announce_due(TODAY) == []

    MarketPrice.objects.create(first_day=FIRST, price_ct=Decimal("9.626"))
    announce_due(LAST)
    announce_due(FIRST)
    assert "11,626" in Mail.objects.exclude(pk__in=before).get().body


def test_the_command_sends_and_warns_of_short_warning(teilstrom, mailoutbox):
    today = vienna_today()
    f.ConsumerFactory(member__email="a@example.org")
    f.SheetFactory(last_day=today)
    f.SheetFactory(first_day=today + timedelta(days=1), price_ct=Decimal(12))
    outcome = teilstrom("announce_sheets", "--format", "json")
    assert ([row["mailed"] for row in outcome.rows], len(mailoutbox)) == ([1], 1)
    assert "less than the month" in outcome.err
