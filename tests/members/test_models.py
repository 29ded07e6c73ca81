import pytest
from django.contrib.auth import authenticate
from django.db import IntegrityError

from core.errors import Refused
from members.models import Community, User
from tests.factories import CommunityFactory, OperatorFactory

pytestmark = pytest.mark.django_db


def test_logging_in_ignores_the_case_of_the_address():
    user = User.objects.create_user(" Anna@Example.org", "secret")
    assert authenticate(username="ANNA@example.org", password="secret") == user
    assert not user.is_staff


def test_an_address_has_one_log_in_in_any_case():
    User.objects.create_user("anna@example.org")
    with pytest.raises(IntegrityError):
        User.objects.create(email="Anna@example.org")


def test_there_is_one_operator():
    with pytest.raises(IntegrityError, match="one_operator"):
        OperatorFactory(id=2)


def test_a_rid_is_unique_only_with_its_grid_operator():
    CommunityFactory(rid=12, grid_operator="AT009999")
    CommunityFactory(rid=12, grid_operator="AT009998")
    with pytest.raises(IntegrityError):
        CommunityFactory(rid=12, grid_operator="AT009999")


@pytest.mark.parametrize("fields", [{"kind": "beg", "grid_operator": "AT009999"}, {"grid_operator": ""}])
def test_a_rid_needs_an_eeg_and_a_grid_operator(fields):
    with pytest.raises(IntegrityError, match="rid_needs"):
        CommunityFactory(rid=12, **fields)


def test_a_community_is_found_in_any_case_or_the_known_codes_are_named(english):
    club = CommunityFactory(code="rid-12")
    assert Community.objects.by_code(" RID-12") == club
    with pytest.raises(Refused, match="Known codes: rid-12"):
        Community.objects.by_code("rid-13")
