from datetime import date

from billing.margins import losing_tariffs
from core.days import ALWAYS
from tariffs.models import MarketPrice
from tests.billing.club import Club, flex


def test_warns_from_the_quarter_in_which_flex_producers_outrun_fixed_consumers(db, english):
    Club(last_day=None, code="nord", sell=flex())
    MarketPrice.objects.create(first_day=date(2024, 4, 1), price_ct=8)
    assert losing_tariffs(ALWAYS) == []
    MarketPrice.objects.create(first_day=date(2024, 7, 1), price_ct=9)
    assert losing_tariffs(ALWAYS) == [
        "nord loses money from 2024-07-01: “buy” charges 10 ct/kWh, but “sell” pays 11 ct/kWh."
    ]
