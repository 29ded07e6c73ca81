import io
from zipfile import ZipFile

import pytest

from invoices.files import render_missing
from invoices.models import Document
from members.models import Member
from tests.api.client import Api, faulty
from tests.billing.club import Club


@pytest.fixture(autouse=True)
def quick_pdfs(monkeypatch):
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: content.number.encode())


@pytest.fixture
def other(club):
    """Both clubs have closed April."""
    other = Club()
    other.share(10)
    for each in (club, other):
        each.close()
    return other


def zipped(api, **query):
    response = api.client.get("/api/v1/invoices/zip/", {"month": "2024-04"} | query)
    assert (response.status_code, response["Content-Type"]) == (200, "application/zip")
    assert "belege-2024-04.zip" in response["Content-Disposition"]
    archive = ZipFile(io.BytesIO(response.getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def pdfs(*spans):
    numbers = [span.member.documents.get().number for span in spans]
    return {f"{number}.pdf": number.encode() for number in numbers}


def test_holds_what_the_token_reaches(api, club, other):
    own = pdfs(club.consumer, club.producer)
    assert zipped(api) == own | pdfs(other.consumer, other.producer)
    assert zipped(api, community="tal") == zipped(Api(communities=[club.community])) == own
    member = Api(member=club.consumer.member)
    assert zipped(member) == zipped(member, community="tal") == pdfs(club.consumer)


def test_post_goes_to_who_wants_it_or_has_no_address(api, club, other):
    Member.objects.update(email="post@example.org")
    Member.objects.filter(pk=club.consumer.member_id).update(by_post=True)
    Member.objects.filter(pk=other.producer.member_id).update(email="")
    assert zipped(api, only_by_post="true") == pdfs(club.consumer, other.producer)
    assert zipped(Api(communities=[club.community]), only_by_post="true") == pdfs(club.consumer)


def test_is_refused_in_the_one_format(api, club, other):
    assert faulty(api.get("invoices/zip/", 400)) == ["month"]
    assert api.get("invoices/zip/", 409, month="2024-05")["message"] == "There are no such documents."
    foreign = Api(communities=[other.community])
    assert faulty(foreign.get("invoices/zip/", 400, month="2024-04", community="tal")) == ["community"]


def test_waits_while_too_many_pdfs_are_unwritten(api, other, monkeypatch):
    monkeypatch.setattr("staff.printing._MOST_RENDERED_AT_ONCE", 3)
    assert "not written yet" in api.get("invoices/zip/", 409, month="2024-04")["message"]
    render_missing(Document.objects.all())
    assert len(zipped(api)) == 4
