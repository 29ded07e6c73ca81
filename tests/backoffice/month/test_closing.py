import io
from decimal import Decimal
from zipfile import ZipFile

import pytest

from allocation.models import Decision
from billing.models import ClosedYear
from invoices.models import Document
from members.outbox import Mail
from tests import factories as f
from tests.billing.club import APRIL, Club, balance


@pytest.fixture(autouse=True)
def quick_pdfs(db, monkeypatch):
    f.OperatorFactory()
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: content.number.encode())


@pytest.fixture
def closed():
    club = Club(APRIL.last_day, None, vat="exempt", buy={"reserve": "pool"})
    club.share(100, APRIL.last_day)
    club.close()
    return club


def test_a_mismatch_holds_the_month_until_it_is_accepted(as_staff, disputed):
    client = as_staff("staff", disputed.community)
    data = {"community": disputed.community.pk, "month": "2024-04", "no_mail": "on"}
    held = client.post("/admin/close/", data, follow=True).text
    assert disputed.consumer.member.name in held
    assert 'name="accept_reason"' in held
    assert 'name="confirm"' not in held

    preview = client.post("/admin/close/", data | {"accept_reason": "Bestätigt"}, follow=True)
    assert "1,32\xa0€" in preview.text  # 10 kWh at 10 + 1 ct, and VAT
    assert not Document.objects.exists()
    assert not Decision.objects.exists()
    client.post(preview.context["job"].get_absolute_url(), {"confirm": ""})
    assert Document.objects.count() == 2
    assert {each.reason for each in Decision.objects.all()} == {"Bestätigt"}
    assert set(Mail.objects.values_list("status", flat=True)) == {"skipped"}


def test_the_zip_for_printing_holds_those_who_get_post(as_staff, closed):
    consumer = closed.consumer.member
    consumer.email = "post@example.org"
    consumer.save()

    def names(client, query=""):
        return ZipFile(io.BytesIO(client.get(f"/admin/print/?month=2024-04{query}").getvalue())).namelist()

    assert len(names(as_staff("auditor"))) == 2
    assert names(as_staff(), "&by_post=on") == [closed.producer.member.documents.get().file_name]


def test_a_document_is_reissued_once(as_staff, closed):
    document, client = closed.consumer.member.documents.get(), as_staff("staff", closed.community)
    for _ in range(2):
        client.post(f"/admin/invoices/document/{document.pk}/do/reissue/", {"reason": "Adresse"})
    kinds = closed.consumer.member.documents.order_by("pk").values_list("kind", flat=True)
    assert list(kinds) == ["invoice", "cancellation", "invoice"]


def test_the_pool_pays_its_surplus_once_and_only_to_members_in_view(as_staff, closed):
    client, before = as_staff("staff", closed.community), balance(closed.consumer)
    url = "/admin/accounts/entry/do/pay_from_pool/"
    data = {"community": closed.community.pk, "amount_eur": "1,50", "payee": "all", "reason": "Beschluss"}
    foreign = {"payee": "member", "member": f.ConsumerFactory().member.number}
    for wrong in ({"amount_eur": "2,01"}, foreign):  # the pool holds 20 % of 100 kWh at 10 ct
        assert client.post(url, data | wrong).context["form"].errors
    assert [client.post(url, data).status_code for _ in range(2)] == [302, 200]
    assert balance(closed.consumer) - before == Decimal("1.50")


def test_year_close_and_fees_run_as_jobs(as_staff):
    club = Club()
    club.share(10)
    club.close()
    url, staff = "/admin/accounts/entry/do/", as_staff("staff", club.community)
    staff.post(f"{url}close_year/", {"community": club.community.pk, "year": 2024})
    assert ClosedYear.objects.get().year == 2024
    assert staff.post(f"{url}charge_fees/", {"on": "2024-04-30"}).status_code == 403
    assert (
        as_staff().post(f"{url}charge_fees/", {"on": "2024-04-30"}, follow=True).context["job"].state
        == "done"
    )
