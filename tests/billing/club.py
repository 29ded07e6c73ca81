"""A small community for billing tests: one consumer and one plant, on the days a test names."""

from datetime import date
from decimal import Decimal

from accounts.balances import balances
from accounts.models import Account
from billing.closing import close_month
from billing.settlement import settle
from core.days import Period
from core.units import from_millionths
from tests import factories as f
from tests.energy import deliver

TODAY = date(2026, 12, 20)
DAY = date(2024, 4, 10)
APRIL = Period.month_of(DAY)
NOON = 48


class Club:
    def __init__(self, first_day=DAY, last_day=DAY, *, buy=None, sell=None, plant=None, **community):
        self.community = f.CommunityFactory(**community)
        self.span = {"community": self.community, "first_day": first_day, "last_day": last_day}
        self.consumer = f.ConsumerFactory(**self.span)
        self.producer = f.ProducerFactory(point=f.PlantFactory(**plant or {}), **self.span)
        self.buy = self.consumer.tariff.sheets.first() or f.SheetFactory(**buy or {})
        self.sell = self.producer.tariff.sheets.first() or f.SheetFactory(
            tariff=self.producer.tariff, **sell or {}
        )

    def share(self, kwh, day=DAY, **how):
        """The plant feeds in exactly what the consumer uses."""
        for each in (self.consumer, self.producer):
            deliver(each.point, day, {NOON: kwh}, **how)

    def settle(self):
        return settle(today=TODAY)

    def close(self, month=APRIL, today=TODAY, **options):
        return close_month(self.community, month, today=today, **options)

    def books(self, kind):
        account = Account.objects.filter(community=self.community, kind=kind).first()
        return from_millionths(account.balance_ueur if account else 0)


def flex(**terms):
    return {"price_ct": None, "markup_ct": Decimal(2), "floor_ct": Decimal(10), **terms}


def balance(participation):
    return from_millionths(balances([participation.member_id])[participation.member_id].balance_ueur)


def blocked(participation):
    return from_millionths(balances([participation.member_id])[participation.member_id].blocked_ueur)


def documents(participation):
    return [document.content for document in participation.member.documents.order_by("pk")]


def lines(part):
    return [
        (line.charge.kind, line.quantity, line.charge.unit_price_ct, line.amount_eur) for line in part.lines
    ]
