import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from banking.models import BankLine
from tests.banking.statementfiles import STRANGER, camt, entry, held_by, take
from tests.factories import CommunityFactory, MemberFactory, OperatorFactory
from tests.staff.people import staff_user

UPLOAD, SUSPENSE = "/admin/bank/einlesen/", "/admin/bank/offen/"


@pytest.fixture(autouse=True)
def operator(db, client):
    OperatorFactory()
    MemberFactory(number="1001", name="Maria Muster")
    client.force_login(staff_user("operator"))


def test_maps_a_new_table_once_then_previews_and_books(client):
    def upload(amount):
        content = f"Tag;Wert;Zweck\n03.11.2026;{amount};Mitglied 1001".encode()
        return client.post(UPLOAD, {"statements": SimpleUploadedFile("dorfbank.csv", content)}, follow=True)

    asked = upload("25,00")
    assert "<td>Mitglied 1001</td>" in asked.text
    answer = dict(asked.context["hidden"]) | {"name": "Dorfbank", "day": "Tag"}
    assert "keine Zahl" in client.post(UPLOAD, answer | {"amount": "Zweck"}).text
    preview = client.post(UPLOAD, answer | {"amount": "Wert", "text": "Zweck"}, follow=True)
    assert "03.11.2026" in preview.text
    assert held_by("member") == 0
    client.post(preview.redirect_chain[-1][0], {"confirm": ""})
    assert held_by("member") == 25
    assert upload("30,00").redirect_chain


def test_assigns_a_suggestion_and_answers_a_question_with_one_click(client):
    take(*(camt(entry("25", iban=STRANGER), kind="054", number=each) for each in "12"))
    waiting, held = BankLine.objects.order_by("pk")
    assert 'name="member" value="1001"' in client.get(SUSPENSE).text
    assert SUSPENSE in client.get(reverse("admin:index")).text
    client.post(SUSPENSE, {"line": waiting.pk, "member": "1001"})
    client.post(SUSPENSE, {"line": held.pk, "answer": "new"})
    client.post(reverse("admin:banking_bankline_do_assign", args=[held.pk]), {"account": "funds"})
    assert [held_by(kind) for kind in ("member", "funds", "suspense")] == [25, 25, 0]


def test_a_communitys_staff_get_only_their_own_journal(client):
    own, other = CommunityFactory(), CommunityFactory()
    client.force_login(staff_user("staff", own))
    assert {client.get(url).status_code for url in (UPLOAD, SUSPENSE)} == {403}
    query = {"first_day": "2026-01-01", "last_day": "2026-01-31", "csv": 1}
    files = [client.get(reverse("admin-journal"), query | {"community": each.pk}) for each in (own, other)]
    assert [each.content.startswith(b"satzart;konto") for each in files] == [True, False]
