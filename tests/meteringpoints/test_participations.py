import threading
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import connection, transaction

from core.errors import Refused
from meteringpoints.models import CommunityDay, Participation
from meteringpoints.participations import change_participation
from tests.factories import (
    LONG_AGO,
    CommunityFactory,
    ConsumerFactory,
    MemberFactory,
    ProducerFactory,
    TariffFactory,
)

pytestmark = pytest.mark.usefixtures("english", "db")

MAY_31, JUNE_1, JULY_1 = date(2026, 5, 31), date(2026, 6, 1), date(2026, 7, 1)


def beside(span, **fields):
    return ConsumerFactory(**{"point": span.point, "member": span.member, **fields})


def test_spans_in_one_community_may_meet_but_not_overlap():
    first = ConsumerFactory(last_day=MAY_31)
    with pytest.raises(Refused, match="overlaps"):
        beside(first, community=first.community, first_day=MAY_31)
    beside(first, community=first.community, first_day=JUNE_1, member=MemberFactory())


def test_factors_add_up_day_by_day():
    first = ConsumerFactory(factor=60, last_day=MAY_31)
    beside(first, factor=70, first_day=JUNE_1)
    with pytest.raises(Refused, match=r"2026-06-01.*110"):
        beside(first, factor=40)
    beside(first, factor=30)


def test_five_communities_at_most():
    first = ConsumerFactory(factor=10)
    for _ in range(4):
        beside(first, factor=10)
    with pytest.raises(Refused, match="more than 5"):
        beside(first, factor=10)


def test_one_holder_at_a_time():
    with pytest.raises(Refused, match="one holder"):
        beside(ConsumerFactory(factor=50), factor=50, member=MemberFactory())


def test_the_tariff_fits_the_direction():
    with pytest.raises(Refused, match="for producers"):
        ConsumerFactory(tariff__side="producer")
    with pytest.raises(Refused, match="for consumers"):
        ProducerFactory(tariff=TariffFactory())


def test_only_consumers_need_a_static_share():
    static = CommunityFactory(distribution="static")
    ProducerFactory(community=static)
    with pytest.raises(Refused, match="static share"):
        ConsumerFactory(community=static)


def test_a_club_that_is_not_running_can_be_left_but_not_joined():
    span = ConsumerFactory()
    span.community.is_active, span.last_day = False, MAY_31
    span.save()
    with pytest.raises(Refused, match="not started"):
        ConsumerFactory(community=span.community)


def test_forms_get_the_same_rules():
    span = ConsumerFactory()
    span.pk, span.first_day = None, JUNE_1
    with pytest.raises(ValidationError, match="overlaps"):
        span.clean()
    span.point.direction = "generation"
    with pytest.raises(ValidationError, match="direction"):
        span.point.clean()


class TestChange:
    def spans(self):
        in_order = Participation.objects.order_by("community_id", "first_day")
        return list(in_order.values_list("member__number", "factor", "first_day", "last_day"))

    def test_ends_one_span_and_starts_the_next(self):
        span = ConsumerFactory(member__number="1", last_day=JULY_1)
        day = CommunityDay.objects.create(community=span.community, day=JUNE_1, changed=False)
        assert change_participation(span, JUNE_1, factor=40).first_day == JUNE_1
        assert self.spans() == [("1", 100, LONG_AGO, MAY_31), ("1", 40, JUNE_1, JULY_1)]
        day.refresh_from_db()
        assert day.changed

    def test_a_new_holder_takes_over_in_every_community(self):
        span = ConsumerFactory(member__number="1", factor=50)
        beside(span, factor=30)
        beside(span, factor=20, first_day=JULY_1)
        change_participation(span, JUNE_1, member=MemberFactory(number="2"))
        assert self.spans() == [
            ("1", 50, LONG_AGO, MAY_31),
            ("2", 50, JUNE_1, None),
            ("1", 30, LONG_AGO, MAY_31),
            ("2", 30, JUNE_1, None),
            ("2", 20, JULY_1, None),
        ]

    def test_a_refused_change_leaves_everything_as_it_was(self):
        span = ConsumerFactory(factor=50, last_day=JUNE_1)
        beside(span, factor=50)
        before = self.spans()
        with pytest.raises(Refused, match="110"):
            change_participation(span, JUNE_1, factor=60)
        with pytest.raises(Refused, match="not a day of"):
            change_participation(span, JULY_1, factor=10)
        assert self.spans() == before


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
def test_of_two_racing_participations_only_one_gets_the_rest(committing_db):
    first, community, refusals = ConsumerFactory(factor=50), CommunityFactory(), []

    def race():
        try:
            beside(first, factor=50, community=community)
        except Refused as refusal:
            refusals.append(refusal)
        finally:
            connection.close()

    rival = threading.Thread(target=race)
    with transaction.atomic():
        beside(first, factor=50)
        rival.start()
        rival.join(0.3)
    rival.join()
    assert (len(refusals), Participation.objects.count()) == (1, 2)
