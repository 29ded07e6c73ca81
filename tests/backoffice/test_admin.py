import re
from datetime import date

import pytest

from accounts import ledger
from accounts.models import Account, Entry
from core import filestore
from invoices.models import Document, DocumentFile
from members.models import Operator, User
from membership import consents
from portal.signup import joining
from tests.factories import CommunityFactory, ConsumerFactory, OperatorFactory, ProducerFactory, SheetFactory
from tests.membership.factories import NOW, application_data, top_up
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


def test_the_bank_does_not_look_overdrawn(client, staff, db):
    top_up(ConsumerFactory().member, 50)
    assert "50,00\xa0€ Soll" in client.get("/admin/accounts/account/").text


def test_lists_write_days_and_numbers_as_people_do_and_still_sort_by_them(client, staff):
    plants = [ProducerFactory(point__capacity_kw=kw, first_day=date(2026, 9, 1)) for kw in (10, "9.5")]
    assert ">01.09.2026<" in client.get("/admin/meteringpoints/participation/").text
    page = client.get("/admin/meteringpoints/meteringpoint/", {"o": "4"})
    assert re.findall(r"field-capacity_kw[^>]*>([^<]*)<", page.text) == ["9,5", "10"]
    assert list(page.context["cl"].result_list) == [each.point for each in reversed(plants)]


def test_the_overview_names_what_is_not_set_up_until_it_is(client, staff, settings):
    def named():
        text = client.get("/admin/").text
        return [word for word in ("kein Mailserver", "fehlt die IBAN", "Statuten") if word in text]

    OperatorFactory(iban="")
    CommunityFactory()
    SheetFactory()
    joining.submit(application_data(), now=NOW)
    settings.EMAIL_BACKEND = "members.mailsending.FileBackend"
    assert len(named()) == 3
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    Operator.objects.update(iban="AT483200000012345864")
    consents.publish("statutes", text="Invented statutes")
    assert named() == []


def test_those_who_write_get_the_steps_of_a_month(client, document):
    for role, is_shown in (("staff", True), ("auditor", False)):
        client.force_login(staff_user(role, document.community))
        assert ("3. Monatsabschluss" in client.get("/admin/").text) == is_shown
