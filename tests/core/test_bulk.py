from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError

from core.bulk import insert_objects, insert_rows
from members.models import Member
from tariffs.models import MarketPrice
from tests.factories import MemberFactory

pytestmark = pytest.mark.django_db


def test_rows_keep_their_exact_values():
    rows = [(date(2026, 1, 1), Decimal("8.4485")), (date(2026, 4, 1), Decimal("0.0001"))]
    insert_rows(MarketPrice, ["first_day", "price_ct"], iter(rows))
    assert list(MarketPrice.objects.values_list("first_day", "price_ct")) == rows


def test_text_stays_text():
    name = "O'Größ\t\\N %s\n\\."
    insert_objects([MemberFactory.build(name=name)])
    assert Member.objects.values_list("name", "user").get() == (name, None)


def test_many_objects_take_one_statement_and_none_take_none(django_assert_max_num_queries):
    with django_assert_max_num_queries(1):
        insert_objects([])
        insert_objects(MemberFactory.build_batch(300))
    assert Member.objects.count() == 300


def test_a_broken_constraint_raises_djangos_error():
    with pytest.raises(IntegrityError):
        insert_objects(MemberFactory.build_batch(2, number="7"))
