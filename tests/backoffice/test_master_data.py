from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.revisions import copy_last_sheet
from core.days import vienna_today
from members.models import Association, Community, Operator, VatStatus
from members.outbox import Mail
from membership.models import LegalText
from tariffs.models import Sheet
from tests import factories as f
from tests.billing.club import Club
from tests.staff.people import staff_user

ADDRESS = {"name": "EEG Muster", "street": "Weg 1", "postcode": "8010", "town": "Graz"}


@pytest.fixture
def operator(db, client):
    client.force_login(user := staff_user("operator"))
    return user


def submit(client, url, **changes):
    """Sends an admin form back as it is shown, with these changes."""
    context = client.get(url).context
    formsets = [inline.formset for inline in context["inline_admin_formsets"]]
    forms = [
        context["adminform"].form,
        *(form for each in formsets for form in (each.management_form, *each)),
    ]
    shown = {field.html_name: field.value() for form in forms for field in form}
    data = {
        name: value for name, value in (shown | changes).items() if value is not None and value is not False
    }
    return client.post(url, data, follow=True)


@pytest.fixture
def invoiced_sheet(db):
    club = Club()
    club.share(10)
    club.close()
    return club.buy


def test_the_operator_is_entered_as_people_write_it_and_its_changes_are_shown(client, operator):
    submit(client, "/admin/members/operator/add/", **ADDRESS, iban="at61 1904 3002 3457 3201")
    assert Operator.objects.get().iban == "AT611904300234573201"
    submit(client, "/admin/members/operator/1/change/", town="Linz")
    change = client.get("/admin/members/operator/1/history/").context["changes"][0]
    assert (change.who, change.values) == (operator.email, [("Ort", "Graz", "Linz")])


def test_a_community_needs_its_vat_status(client, operator):
    form = ADDRESS | {"code": "muster", "kind": "eeg"}
    submit(client, "/admin/members/community/add/", **form)
    assert not Community.objects.exists()
    vat = {"vat_statuses-0-first_day": "01.01.2026", "vat_statuses-0-status": "exempt"}
    submit(client, "/admin/members/community/add/", **form | vat)
    assert VatStatus.objects.get().community.code == "muster"


def test_staff_change_their_communitys_address_but_not_its_ids(client, db):
    community = f.CommunityFactory()
    client.force_login(staff_user("staff", community))
    submit(client, f"/admin/members/community/{community.pk}/change/", town="Linz", partner_id="RC100001")
    assert Community.objects.values_list("town", "partner_id").get() == ("Linz", "")
    assert client.get("/admin/tariffs/marketprice/add/").status_code == 403


def test_clubs_are_created_in_one_step_and_a_selection_starts_after_confirming(client, operator):
    association = Association.objects.create(code="ooe", **ADDRESS)
    url = f"/admin/members/association/{association.pk}/do/create_clubs/"
    page = client.post(url, {"grid_operator": " at003000", "count": 3}, follow=True)
    assert "3 Zweigvereine angelegt" in page.text
    first, second, _third = Community.objects.all()
    VatStatus.objects.create(community=first, first_day=date(2026, 1, 1), status="exempt")

    selection = {"action": "start", "_selected_action": [first.pk, second.pk], "index": 0}
    question = client.post("/admin/members/community/", selection)
    assert not Community.objects.filter(is_active=True).exists()
    answer = {}
    for name, value in question.context["hidden"]:
        answer.setdefault(name, []).append(value)
    page = client.post("/admin/members/community/", answer, follow=True)
    assert list(Community.objects.filter(is_active=True)) == [first]
    assert f"{second}: " in page.text


def test_an_invoiced_sheet_changes_only_with_a_reason(client, operator, invoiced_sheet):
    url = f"/admin/tariffs/sheet/{invoiced_sheet.pk}/change/"
    extra = {"extras-TOTAL_FORMS": 1, "extras-0-name": "Fonds", "extras-0-price_ct": 1}
    for change in ({"price_ct": 9}, extra):
        assert "abgerechnet" in submit(client, url, **change).context["adminform"].form.non_field_errors()[0]
    invoiced_sheet.refresh_from_db()
    assert (invoiced_sheet.price_ct, invoiced_sheet.extras.count()) == (10, 0)

    page = submit(client, url, price_ct=9, reason="Typo", **extra)
    revision = invoiced_sheet.revisions.get()
    assert (revision.revised_by, list(revision.after["extras"])) == (operator, ["Fonds"])
    assert [message.level_tag for message in page.context["messages"]] == ["warning", "success"]  # 9 < 10


def test_only_a_sheet_that_is_not_invoiced_can_be_deleted(client, operator, invoiced_sheet):
    unused = f.SheetFactory(tariff__code="unused")
    for sheet in (invoiced_sheet, unused):
        assert client.post(f"/admin/tariffs/sheet/{sheet.pk}/delete/", {"post": "yes"}).status_code == 302
    assert list(Sheet.objects.filter(pk__in=[invoiced_sheet.pk, unused.pk])) == [invoiced_sheet]


@pytest.mark.parametrize(
    ("last_day", "copy"),
    [(None, (date(2026, 4, 1), None)), (date(2026, 6, 30), (date(2026, 7, 1), date(2026, 9, 30)))],
)
def test_the_copy_follows_the_last_sheet_with_all_its_terms(db, last_day, copy):
    last = f.SheetFactory(last_day=last_day, announced_on=date(2020, 1, 1))
    last.extras.create(name="Fonds", price_ct=Decimal("0.5"))
    last.notice_tiers.create(from_monthly_kwh=1000, months=3)
    sheet = copy_last_sheet(last.tariff, today=date(2026, 2, 10))
    last.refresh_from_db()
    assert (sheet.first_day, sheet.last_day, sheet.announced_on) == (*copy, None)
    assert (last.period.end, last.terms()) == (sheet.first_day, sheet.terms())


def test_a_copy_can_be_announced(client, operator, django_capture_on_commit_callbacks):
    tariff = f.ConsumerFactory(member__email="nora@example.org").tariff
    f.SheetFactory(tariff=tariff)
    day = vienna_today() + timedelta(days=40)
    url = client.post(f"/admin/tariffs/tariff/{tariff.pk}/do/copy/", {"first_day": day}).url
    with django_capture_on_commit_callbacks(execute=True):
        client.post(url.replace("change", "do/announce"))
    assert Sheet.objects.get(first_day=day).announced_on == vienna_today()
    assert Mail.objects.get().status == "sent"


def test_legal_texts_get_versions_and_only_real_pdfs(client, operator):
    client.post("/admin/membership/legaltext/do/publish/", {"kind": "privacy", "text": "First"})
    url = f"/admin/membership/legaltext/{LegalText.objects.get().pk}/do/revise/"
    assert client.post(url, {"pdf": SimpleUploadedFile("a.pdf", b"text")}).context["form"].errors
    client.post(url, {"pdf": SimpleUploadedFile("a.pdf", b"%PDF-1.7")})
    second = LegalText.objects.get(version=2)
    assert client.get(f"/admin/legal-texts/{second.pk}/pdf/").getvalue() == b"%PDF-1.7"


def test_a_failed_mail_is_tried_again(client, operator, django_capture_on_commit_callbacks, mailoutbox):
    mail = Mail.objects.create(key="any", to="nora@example.org", subject="Hello", status="failed")
    with django_capture_on_commit_callbacks(execute=True):
        client.post(f"/admin/members/mail/{mail.pk}/do/retry/")
    assert [each.subject for each in mailoutbox] == ["Hello"]


def test_the_sidebar_offers_only_what_the_role_may_open(client, db):
    client.force_login(staff_user("staff", f.CommunityFactory()))
    groups = client.get("/admin/").context["sidebar_navigation"]
    links = [item["link"] for group in groups for item in group["items"]]
    assert "/admin/members/user/" not in links
    assert {client.get(link, follow=True).status_code for link in links} == {200}
