from datetime import date

import pytest

from accounts import ledger
from accounts.models import Account, Entry
from core import filestore
from invoices.models import Document, DocumentFile
from members.models import User
from tests.factories import ConsumerFactory
from tests.staff.people import staff_user

PAGES = ["accounts/account", "accounts/posting", "invoices/document"]


@pytest.fixture
def document(db):
    participation, day = ConsumerFactory(), date(2026, 1, 1)
    legs = {ledger.Leg(Account.Kind.MEMBER, participation.member_id): 5, ledger.Leg(Account.Kind.BANK): -5}
    ledger.post([ledger.Due("top-up", Entry.Kind.TOP_UP, day, legs)])
    document = Document.objects.create(
        community=participation.community, member=participation.member, kind="invoice", month=day,
        issued_on=day, year=2026, sequence=1, number="A-1", total_ueur=1_230_000, vat_ueur=0,
    )  # fmt: skip
    DocumentFile.objects.create(document=document, sha256=filestore.store(b"%PDF-stored"))
    return document


@pytest.fixture
def staff(client, db):
    user = User.objects.create_superuser("staff@example.org")
    client.force_login(user)
    return user


@pytest.mark.parametrize("page", PAGES)
def test_rows_can_be_searched_and_read_but_not_changed(client, staff, document, page):
    assert client.get(f"/admin/{page}/?q=x").status_code == 200
    row = client.get(f"/admin/{page}/").context["cl"].result_list[0]
    assert client.get(f"/admin/{page}/{row.pk}/change/").status_code == 200
    for action in ("add", f"{row.pk}/change", f"{row.pk}/delete"):
        assert client.post(f"/admin/{page}/{action}/").status_code == 403


def test_a_pdf_needs_a_log_in_and_a_role(client, document):
    url = f"/admin/invoices/document/{document.pk}/pdf/"
    assert client.get(url).url.startswith("/admin/login/")
    clerk = User.objects.create_user("clerk@example.org", is_staff=True)
    client.force_login(clerk)
    assert client.get(url, follow=True).status_code == 403
    client.force_login(staff_user("staff", document.community))
    assert client.get(url).getvalue() == b"%PDF-stored"


def test_a_damaged_pdf_is_reported_instead_of_served(client, staff, document):
    filestore.path_of(document.file.sha256).write_bytes(b"other")
    page = client.get(f"/admin/invoices/document/{document.pk}/pdf/", follow=True)
    assert document.file.sha256 in page.text
