from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from banking.mandates import sign_mandate
from banking.payouts import request_payout
from billing.gifts import give
from billing.models import ErasureRequest
from billing.wishes import wish
from core.days import vienna_today
from membership.leaving import give_notice
from membership.spans import enrolment_of
from tariffs.models import ZeroSheet
from tests import factories as f
from tests.banking.money import offer_mandates, top_up
from tests.routes.table import MEMBERS, OWNER, Route
from tests.routes.world import PASSWORD


def prepare(world):
    own, today = world.member, vienna_today()
    ZeroSheet.objects.get_or_create(
        first_day=f.LONG_AGO, defaults={"window": "day", "service_fee_ct": 2, "max_recipients": 5}
    )
    tomorrow = today + timedelta(1)
    own.plant = f.ProducerFactory(member=own.member, community=own.community, first_day=today)
    own.gift = give(own.community, own.plant.point, [own.point.number], first_day=tomorrow).gift
    wish(own.member, own.plant.point, f.point_number(1), today=today)
    own.notice = give_notice(own.plant, today + timedelta(400), today=today)
    own.enrolment = enrolment_of(own.participation)
    offer_mandates()
    sign_mandate(own.member, Decimal(50))
    top_up(own.member, "50")
    request_payout(own.member, None, payable_ueur=1)
    ErasureRequest.objects.create(member=own.member, requested_at=timezone.now())


def of(name):
    return lambda world: {"pk": getattr(world.member, name).pk}


def password(world):
    return {"password": PASSWORD}


_FOR_EACH_MEMBER = (
    "profile contact consents bank-account mandate mandate-revoke payout payout-withdraw points point-add "
    "gifts erasure erasure-withdraw"
)

ROUTES = [
    *(Route(f"portal-{name}", MEMBERS) for name in _FOR_EACH_MEMBER.split()),
    Route("portal-download", MEMBERS, data=password),
    Route("portal-tariff", OWNER, kwargs=of("participation")),
    Route("portal-notice", OWNER, kwargs=of("participation")),
    Route("portal-notice-withdraw", OWNER, kwargs=of("notice")),
    Route("portal-point-withdraw", OWNER, kwargs=of("enrolment")),
    Route("portal-gift-end", OWNER, kwargs=of("gift")),
    Route("portal-wish-end", OWNER, kwargs=lambda world: {"pk": world.member.member.gift_wishes.get().pk}),
]
