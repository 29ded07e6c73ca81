"""Invented people, points and prices. A test names only the fields that it is about."""

from datetime import date
from decimal import Decimal

import factory
from factory.django import DjangoModelFactory

from members.models import Community, Member, Operator, VatStatus
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import Sheet, Tariff

LONG_AGO = date(2022, 1, 1)


def point_number(serial):
    return f"AT009999{serial:025d}"


class PartyFactory(DjangoModelFactory):
    street = "Sonnenweg 1"
    postcode = "8010"
    town = "Graz"


class OperatorFactory(PartyFactory):
    class Meta:
        model = Operator

    name = "Betreiberin Muster"
    email = "buero@example.org"
    iban = "AT611904300234573201"


class CommunityFactory(PartyFactory):
    class Meta:
        model = Community
        skip_postgeneration_save = True

    code = factory.Sequence(lambda n: f"club-{n}")
    name = factory.LazyAttribute(lambda community: f"EEG {community.code}")
    kind = "eeg"
    uid = "ATU13585627"
    allocation = "own"

    @factory.post_generation
    def vat(self, create, status, **kwargs):
        VatStatus.objects.create(community=self, first_day=LONG_AGO, status=status or "liable")


class MemberFactory(PartyFactory):
    class Meta:
        model = Member

    number = factory.Sequence(lambda n: str(5000 + n))
    name = factory.LazyAttribute(lambda member: f"Mitglied {member.number}")


class TariffFactory(DjangoModelFactory):
    class Meta:
        model = Tariff
        django_get_or_create = ["code"]

    side = "consumer"
    code = factory.LazyAttribute(lambda tariff: {"consumer": "buy", "producer": "sell"}[tariff.side])
    name = factory.SelfAttribute("code")


class SheetFactory(DjangoModelFactory):
    class Meta:
        model = Sheet

    tariff = factory.SubFactory(TariffFactory)
    first_day = LONG_AGO
    price_ct = Decimal(10)
    service_fee_ct = Decimal(1)


class PointFactory(DjangoModelFactory):
    class Meta:
        model = MeteringPoint

    number = factory.Sequence(lambda n: point_number(5000 + n))
    direction = "consumption"


class PlantFactory(PointFactory):
    direction = "generation"
    plant = "pv"
    capacity_kw = Decimal(10)


class ConsumerFactory(DjangoModelFactory):
    class Meta:
        model = Participation

    point = factory.SubFactory(PointFactory)
    member = factory.SubFactory(MemberFactory)
    community = factory.SubFactory(CommunityFactory)
    tariff = factory.SubFactory(TariffFactory)
    first_day = LONG_AGO


class ProducerFactory(ConsumerFactory):
    point = factory.SubFactory(PlantFactory)
    tariff = factory.SubFactory(TariffFactory, side="producer")
