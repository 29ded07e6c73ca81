from datetime import date

from allocation.models import DayShare
from backoffice.setupfile.loading import load_setup
from tariffs.models import Tariff
from tests import factories as f


def load(text, **options):
    return load_setup("setup.toml", text.encode(), **options)


def joined(code, first_day=date(2024, 1, 1), **fields):
    tariff = Tariff.objects.get(code=code)
    factory = f.ConsumerFactory if tariff.side == "consumer" else f.ProducerFactory
    return factory(tariff=tariff, first_day=first_day, **fields)


def bought(participation, days, kwh_a_day, status="billable"):
    DayShare.objects.bulk_create(
        DayShare(
            community=participation.community, point=participation.point, member=participation.member,
            day=day, status=status, quarter_hours=96, measured_ukwh=0, shared_ukwh=kwh_a_day * 1_000_000,
        )
        for day in days
    )  # fmt: skip
