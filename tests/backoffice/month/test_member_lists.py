"""Uploaded member lists: what staff of one community may do with them, and how long they are kept."""

from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from accounts.models import Entry
from billing.privacy.erasure import erase_or_note
from core import filestore
from staff import uploadedlists
from tests import factories as f
from tests.backoffice.month.test_uploads import confirm, upload

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    return f.ProducerFactory(factor=50, member__email="mira@example.org")


@pytest.fixture
def stored_files(settings):
    return lambda: [path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()]


def listed(span, **changes):
    cells = {
        "member": span.member.number,
        **{name: getattr(span.member, name) for name in ("name", "street", "postcode", "town")},
        "metering_point": span.point.number,
        "direction": span.point.direction,
        "community": span.community.code,
        "tariff": span.tariff.code,
        "active_from": span.first_day,
        **changes,
    }
    return "\n".join(";".join(map(str, row)) for row in (cells, cells.values())).encode()


def error_of(client, span, **changes):
    page = confirm(client, upload(client, listed(span, **changes), span.community, "members"))
    return page.context["job"].error


@pytest.mark.parametrize(
    "change",
    [
        {"email": "kassier@example.org"},
        {"iban": "AT483200000012345864"},
        {"capacity_kw": "77"},
        {"tax_status": "farmer"},
    ],
    ids=",".join,
)
def test_what_another_community_shares_is_left_to_the_operator(as_staff, plant, change):
    f.ProducerFactory(point=plant.point, member=plant.member, factor=50, community__kind="beg")
    assert "Betreiber" in error_of(as_staff("staff", plant.community), plant, **change)
    assert not error_of(as_staff(), plant, **change)


def test_the_own_terms_of_a_shared_member_can_be_changed(as_staff, plant):
    f.ProducerFactory(point=plant.point, member=plant.member, factor=50, community__kind="beg")
    client = as_staff("staff", plant.community)
    assert not error_of(client, plant, factor=30, email="mira@example.org", tax_status="private")
    plant.refresh_from_db()
    assert plant.factor == 30


def test_only_the_operator_posts_opening_balances(as_staff, plant):
    client = as_staff("staff", plant.community)
    assert not error_of(client, plant, email="neu@example.org")
    assert "Betreiber" in error_of(client, plant, opening_balance="9000")
    assert not Entry.objects.exists()


def test_a_clash_does_not_name_the_holder_in_another_community(as_staff):
    former = f.ConsumerFactory(last_day=f.LONG_AGO)
    f.ConsumerFactory(point=former.point, first_day=f.LONG_AGO + timedelta(days=1), member__number="GEHEIM")
    error = error_of(as_staff("staff", former.community), former, active_to="")
    assert "einem anderen" in error
    assert "GEHEIM" not in error


def test_the_file_goes_with_its_import(as_staff, plant, stored_files):
    client = as_staff()
    preview = upload(client, listed(plant), kind="members")
    assert len(stored_files()) == 1
    confirm(client, preview)
    assert stored_files() == []
    assert 'name="confirm"' not in client.get(preview.context["job"].get_absolute_url()).text
    assert "noch einmal hoch" in confirm(client, preview).context["job"].error


def test_a_refused_file_goes_after_a_day_and_takes_no_equal_one_along(as_staff, stored_files):
    invoice = filestore.path_of(filestore.store(b"%PDF no list"))
    assert upload(as_staff(), invoice.read_bytes(), kind="members").context["job"].error
    uploadedlists.drop_stale(timezone.now() + timedelta(hours=23))
    assert len(stored_files()) == 2
    uploadedlists.drop_stale(timezone.now() + timedelta(hours=25))
    assert stored_files() == [invoice]


def test_an_erasure_takes_all_lists(as_staff, plant, stored_files, django_capture_on_commit_callbacks):
    upload(as_staff(), listed(plant), kind="members")
    with django_capture_on_commit_callbacks(execute=True):
        assert erase_or_note(f.MemberFactory(), now=timezone.now()) == []
    assert stored_files() == []
