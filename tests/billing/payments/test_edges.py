"""Batches and the guard through the admin, the API and the portal."""

from decimal import Decimal

import pytest
from django.urls import reverse

from banking.models import Batch
from billing.guard.watching import guard
from billing.models import CreditEpisode
from members.models import Member
from tests.api.client import Api
from tests.banking.sepa import Bank, texts, valid
from tests.billing.club import DAY, TODAY, Club
from tests.billing.payments.people import MONDAY, consumer, credit, saver
from tests.staff.people import staff_user

pytestmark = pytest.mark.usefixtures("operator")


def do(client, model, operation, *row, **data):
    return client.post(reverse(f"admin:{model}_do_{operation}", args=row), data, follow=True)


def test_the_operator_reviews_releases_and_downloads(client):
    kept, removed = saver(30, left_on=DAY), saver(50, left_on=DAY)
    saver(5, left_on=DAY, iban="")
    client.force_login(staff_user("operator"))
    review = do(client, "banking_batch", "draft_payouts").text
    assert ("kein Bankkonto" in review, review.count("Zahlung herausnehmen")) == (True, 2)
    batch, bank = Batch.objects.get(), Bank()
    assert batch.message_id in client.get("/admin/").text
    assert "herausgenommen" in do(client, "banking_batchitem", "remove", removed.batch_items.get().pk).text
    do(client, "banking_batch", "release", batch.pk)
    assert texts(valid(do(client, "banking_batch", "download", batch.pk).content), "InstdAmt") == ["30.00"]
    assert bank.books(MONDAY, "-30", name="Unbekannt") == "waiting"
    line = (
        client.get(reverse("admin:banking_batch_do_settle", args=[batch.pk])).context["form"].fields["line"]
    )
    do(client, "banking_batch", "settle", batch.pk, line=line.queryset.get().pk)
    bank.check()
    assert (Batch.objects.get().state, credit(kept), credit(removed)) == ("settled", 0, 50)


def test_a_clubs_staff_see_their_cases_but_no_batches_and_decide_nothing(client):
    own, other = consumer(1), consumer(1)
    guard(MONDAY)
    client.force_login(staff_user("staff", own.participations.get().community))
    listed = client.get(reverse("admin:billing_creditepisode_changelist")).text
    assert (own.name in listed, other.name in listed) == (True, False)
    assert do(client, "billing_creditepisode", "spare", own.credit_episodes.get().pk).status_code == 403
    assert client.get(reverse("admin:banking_batch_changelist")).status_code == 403


def test_the_operator_writes_a_debt_off(client):
    club = Club()
    Member.objects.update(left_on=DAY)
    club.share(100)
    club.close(today=TODAY)
    client.force_login(staff_user("operator"))
    do(client, "billing_creditepisode", "check_all")
    assert "mit Rückstand: 1" in client.get("/admin/").text
    assert credit(club.consumer.member) == Decimal("-13.20")
    case = CreditEpisode.objects.get()
    do(client, "billing_creditepisode", "write_off", case.pk, community=club.community.pk, reason="Verzogen")
    assert credit(club.consumer.member) == 0


def test_the_api_drafts_releases_and_cancels():
    member, api = saver(30), Api(reaches_all=True, can_write=True)
    assert api.post("batches/draft-debits/") == {"batch": None, "items": []}
    drafted = api.post("batches/draft-payouts/", member=member.number)
    assert [(each["member"], each["amount_eur"]) for each in drafted["items"]] == [(member.number, "30.00")]
    path = f"batches/{drafted['batch']}"
    assert api.post(f"{path}/release/")["total_eur"] == "30.00"
    assert valid(api.send("get", f"{path}/file/").content) is not None
    [left_out] = api.post("batches/draft-payouts/", member=member.number)["items"]
    assert (left_out["state"], left_out["batch"]) == ("left_out", None)
    assert (api.post(f"{path}/cancel/")["state"], credit(member)) == ("cancelled", 30)


def test_the_api_decides_a_case():
    member, api = consumer(1), Api(reaches_all=True, can_write=True)
    guard(MONDAY)
    [case] = api.rows("low-credit/", state="suspension_due")
    assert (case["member"], api.post(f"low-credit/{case['id']}/spare/")["state"]) == (member.number, "spared")
