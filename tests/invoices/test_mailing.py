import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.closing import close_month
from invoices.files import pdf_of
from invoices.mailing import mail_documents
from invoices.models import Document, DocumentFile
from members.mail import Mail
from members.models import Community, Member
from tests.billing.club import APRIL, TODAY, Club


@pytest.fixture
def club(db):
    club = Club()
    club.share(10)
    Member.objects.filter(pk=club.consumer.member_id).update(email="a@example.org")
    return club


def test_a_document_is_mailed_once_with_its_pdf(club, teilstrom, mailoutbox):
    for command in (["close_month", "2024-04"], ["close_month", "2024-04"], ["send_mails"]):
        assert teilstrom(*command).status == 0
    document, (mail,) = club.consumer.member.documents.get(), mailoutbox
    assert (mail.to, mail.subject) == (["a@example.org"], f"Rechnung {document.number}")
    assert "1,32" in mail.body  # 10 kWh × (10 + 1) ct × 1.2
    assert tuple(mail.attachments[0]) == (document.file_name, pdf_of(document), "application/pdf")
    assert Mail.objects.get(member=club.producer.member).status == "skipped"

    teilstrom("reissue", document.number, "--reason", "Name")
    assert len(mailoutbox) == 3


@pytest.mark.parametrize(("option", "later"), [("--no-mail", 0), ("--no-pdfs", 1), ("--dry-run", 0)])
def test_the_sweep_finds_what_was_left_but_not_what_was_withheld(club, teilstrom, mailoutbox, option, later):
    teilstrom("close_month", "2024-04", option)
    assert mailoutbox == []
    teilstrom("send_mails")
    assert len(mailoutbox) == later


def test_a_large_close_does_not_wait_for_its_pdfs(club, teilstrom, mailoutbox, monkeypatch):
    monkeypatch.setattr("invoices.mailoption.MOST_PDFS_AT_ONCE", 1)
    assert "2 PDFs and their mails are left" in teilstrom("close_month", "2024-04").err
    assert not DocumentFile.objects.exists()
    teilstrom("send_mails")
    assert len(mailoutbox) == 1


def test_a_member_who_revoked_e_mail_gets_none(club, teilstrom, mailoutbox):
    Member.objects.update(by_post=True)
    teilstrom("close_month", "2024-04")
    assert mailoutbox == []
    assert "Post" in Mail.objects.get(member=club.consumer.member).last_error


def test_a_mailbox_that_cannot_be_written_does_not_fail_the_close(club, teilstrom, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "members.mailsending.FileBackend", tmp_path / "mail"
    settings.EMAIL_FILE_PATH.touch()
    assert teilstrom("close_month", "2024-04").status == 0
    waiting = teilstrom("send_mails", "--format", "json")
    assert (waiting.status, [row["to"] for row in waiting.rows]) == (1, ["a@example.org"])
    settings.EMAIL_FILE_PATH.unlink()
    assert teilstrom("send_mails", "--retry").status == 0
    assert len(list(settings.EMAIL_FILE_PATH.iterdir())) == 1


def test_queueing_takes_the_same_queries_for_more_documents(club):
    Club().share(10)
    for community in Community.objects.all():
        close_month(community, APRIL, today=TODAY)
    Member.objects.update(email="a@example.org")
    DocumentFile.objects.bulk_create(
        DocumentFile(document=each, sha256="0" * 64) for each in Document.objects.all()
    )
    counts = []
    for documents in (club.consumer.member.documents.all(), Document.objects.all()):
        with CaptureQueriesContext(connection) as queries:
            mail_documents(documents)
        counts.append(len(queries))
    assert (counts[0], Mail.objects.count()) == (counts[1], 4)
