import io
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from backoffice.setupfile.loading import load_setup
from core.errors import Refused
from eda.models import Connection, Conversation, Difference
from members.models import User
from tests import factories as f
from tests.api.client import Api
from tests.eda.grid import answer, listing, outbox, receive, registering, spans, terms
from tests.membership.factories import paid_applicant
from tests.staff.people import staff_user


def test_staff_download_a_request_upload_its_refusal_and_read_what_to_do(club, client):
    Connection.objects.create(community=club, transport="manual")
    paid_applicant()
    client.force_login(staff_user("staff", club))
    response = client.post(reverse("admin:eda_message_do_download"), {"community": club.pk})
    asked = Conversation.objects.get()
    assert ZipFile(io.BytesIO(response.content)).namelist() == [f"EC_REQ_ONL_02.40_{asked.reference}.xml"]
    file = SimpleUploadedFile("a.xml", answer(asked, "ABLEHNUNG_ECON", 90))
    client.post(reverse("admin:eda_message_do_upload"), {"file": file})
    assert "waits=failed" in client.get(reverse("admin:index")).text
    page = client.get(reverse("admin:eda_conversation_change", args=[asked.pk])).text
    assert "no smart meter" in page or "keinen Smart Meter" in page
    message = asked.eda_messages.last()
    link = reverse("admin-eda-file", args=[message.pk])
    assert link in client.get(reverse("admin:eda_message_change", args=[message.pk])).text
    assert b"ABLEHNUNG_ECON" in client.get(link).content


def test_the_api_hands_out_requests_takes_answers_and_adopts_differences(club):
    api = Api(can_write=True, communities=[club])
    request = paid_applicant().grid_requests.get()
    api.post("eda-conversations/ask/", request=request.pk, code="ABC1")
    [message] = api.post("eda-messages/take/", community="tal")["messages"]
    assert b"ANFORDERUNG_ECOF" in api.send("get", f"eda-messages/{message['id']}/file/").content
    file = SimpleUploadedFile("a.xml", answer(Conversation.objects.get(), "ANTWORT_ECOF", 99))
    assert api.upload("eda-messages/upload/", 200, file=file)["processed"] == 1
    assert api.rows("eda-conversations/")[0]["codes"][0]["meaning"] == "The request has arrived."
    span = f.ConsumerFactory(community=club)
    receive(listing(None, "SENDEN_ECP", terms(span.point, f.LONG_AGO, factor=30)))
    api.post(f"eda-differences/{Difference.objects.get().pk}/adopt/", 204)
    assert spans(span.point)[-1][2] == 30


@pytest.mark.parametrize(
    ("link", "is_shown"), [("https://netz.example/ja", True), ("javascript:alert(1)", False)]
)
def test_the_member_sees_the_link_for_their_consent(club, client, link, is_shown):
    asked = registering()
    receive(answer(asked, "ANTWORT_ECON", 99, link=link))
    asked.member.user = User.objects.create_user(asked.member.email)
    asked.member.save()
    client.force_login(asked.member.user)
    for url in ("/portal/", "/mitglied-werden/status/"):
        assert (link in client.get(url, follow=True).text) == is_shown


def test_a_set_up_file_dates_a_version_and_chooses_the_transport(club):
    version = 'process = "EC_REQ_ONL"\nprocess_version = "04.00"\nschema_set = "EC_REQ_ONL_03.00"'
    text = f"""
        [[eda_version]]\n{version}\nfrom = 2026-03-10\nschema_version = "01.40"
        [[eda_version]]\n{version}\nfrom = 2026-03-11\nschema_version = "01.50"
        [[eda_connection]]\ncommunity = "tal"\ntransport = "folders"
    """
    load_setup("eda.toml", text.encode())
    registering()
    assert b"cmrequest/01p40" in outbox()[0]
    with pytest.raises(Refused, match="A mailbox needs"):
        load_setup("eda.toml", text.replace("folders", "mailbox").encode())
