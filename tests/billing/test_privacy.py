import csv
import io
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from zipfile import ZipFile

import pytest

from banking.mandates import sign_mandate
from billing.models import ErasureRequest
from billing.privacy.download import write_download
from billing.privacy.erasure import erase_or_note, kept_until
from billing.verification import verify
from core import filestore
from invoices.files import pdf_of
from members.logins import login_for
from members.mail import queue_mail
from members.models import Member, User
from tests import factories as f
from tests.banking.money import IBAN, offer_mandates, top_up
from tests.billing.club import DAY, TODAY, Club
from tests.energy import deliver

NOW = datetime(2026, 12, 20, 12, tzinfo=UTC)
NAME = '=1+1 <b>"Muster"'


@pytest.fixture
def club(db, english):
    club = Club(name="=EEG")
    club.member = member = club.consumer.member
    member.name, member.email, member.iban, member.phone = NAME, "erika@example.org", IBAN, "0316 1"
    member.user = login_for(member.email)
    member.save()
    club.share(100)
    club.settle()
    return club


def unzipped(member):
    file = io.BytesIO()
    write_download(member, file, today=TODAY)
    with ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


class TestDownload:
    def test_holds_details_postings_values_and_documents(self, club):
        club.close()
        files, document = unzipped(club.member), club.member.documents.get()
        assert json.loads(files["daten.json"])["member"]["name"] == NAME
        assert [row["amount_eur"] for row in table(files["buchungen.csv"])] == ["-13.200000"]
        assert table(files["tage.csv"])[0]["community_name"] == "'=EEG"
        assert files[f"belege/{document.file_name}"] == pdf_of(document)
        values = table(files[f"viertelstunden/{club.consumer.point}_{club.community.code}_{DAY}.csv"])
        assert len(values) == 96
        assert list(values[48].values()) == ["2024-04-10T12:00:00+02:00", "100.000000", "100.000000", "L1"]

    def test_holds_nothing_of_others_nor_secret_links(self, club):
        later = f.ConsumerFactory(
            community=club.community, point=club.consumer.point, first_day=date(2024, 4, 11)
        )
        deliver(later.point, later.first_day, 7)
        club.settle()
        queue_mail(
            "invitation",
            club.member.email,
            "login/notice",
            {"notice": "a secret link"},
            club.member,
            secret=True,
        )
        text = b"".join(unzipped(club.member).values()).decode()
        for foreign in (later.member.name, club.producer.point.number, "2024-04-11", "a secret link"):
            assert foreign not in text


class TestErasure:
    def test_is_refused_with_its_reasons_and_noted_once(self, club):
        club.consumer.last_day = None
        club.consumer.save()
        for _click in range(2):
            reasons = erase_or_note(club.member, now=NOW)
        assert reasons == [
            "A metering point of yours still takes part.",
            "Not all of your days are invoiced yet.",
            "You still owe 13,20\xa0€.",
        ]
        assert ErasureRequest.objects.get().member.email == "erika@example.org"

    def test_waits_for_the_payout(self, club):
        club.close()
        assert erase_or_note(club.producer.member, now=NOW) == [
            "Your credit of 8,80\xa0€ has not been paid out yet."
        ]

    def test_keeps_the_books_and_nothing_else(self, club, django_capture_on_commit_callbacks):
        member = club.member
        club.close()
        offer_mandates()
        sign_mandate(member, Decimal(50))
        document = member.documents.get()
        pdf, declaration = pdf_of(document), filestore.store(b"declaration")
        attachments = [("a.pdf", declaration), ("b.pdf", filestore.digest(pdf))]
        queue_mail("key", member.email, "bank_account_changed", {}, member, attachments)
        assert erase_or_note(member, now=NOW)
        top_up(member, "13.20")
        with django_capture_on_commit_callbacks(execute=True):
            assert erase_or_note(member, now=NOW) == []
        member = Member.objects.get(pk=member.pk)
        assert (member.email, member.phone, member.iban, member.name) == ("", "", "", NAME)
        for rows in (User.objects, ErasureRequest.objects, member.mails, member.mandates, member.consents):
            assert not rows.exists()
        assert not filestore.path_of(declaration).exists()
        assert (pdf_of(document), kept_until(member), verify()) == (pdf, date(2033, 12, 31), [])

    def test_without_books_the_name_goes_too_and_a_shared_log_in_stays(self, club):
        second = f.MemberFactory(name="Hof Muster", user=club.member.user)
        assert erase_or_note(second, now=NOW) == []
        assert (second.name, second.street, kept_until(second)) == ("Gelöschtes Mitglied", "", None)
        assert list(User.objects.get().members.all()) == [club.member]
