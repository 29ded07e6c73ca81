from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.models import Account, Entry
from backoffice.setupfile.loading import load_setup
from banking.models import Batch, PayoutRequest
from billing.extent import recent_and_in_turn
from billing.models import BillingMonth
from billing.verification import verify
from core import filestore
from core.days import add_months
from eda.models import Conversation, Process
from eda.transports import folders
from invoices.models import Document, DocumentFile
from members.models import VatStatus
from members.outbox import Mail
from members.references import payment_reference
from membership.models import Application
from nightly.bankinbox import folder
from portal.signup import joining
from staff.scope import Scope
from staff.waiting import waiting_items
from tariffs.models import FeeRule
from tests import factories as f
from tests.banking.statementfiles import PAYER, elba
from tests.billing.club import DAY, Club, balance, flex
from tests.membership.factories import application_data, top_up
from tests.staff.people import staff_user

CLOSING_DAY = date(2024, 5, 6)


@pytest.fixture
def club(db):
    f.OperatorFactory()
    club = Club()
    club.consumer.member.email = "kundin@example.org"
    club.consumer.member.save()
    top_up(club.consumer.member, 100, DAY)
    return club


def pdfs(mails):
    return [name for mail in mails for name, *_rest in mail.attachments if name.endswith(".pdf")]


def counts(outcome):
    assert outcome.status == 0, outcome.err
    return {row["step"]: row["count"] for row in outcome.rows}


def test_a_month_is_settled_at_once_invoiced_after_the_wait_and_corrected_later(club, night, mailoutbox):
    club.share(100)
    assert counts(night(CLOSING_DAY - timedelta(days=1)))["settle"] == 1
    # 100 kWh at 10 ct and a fee of 1 ct, plus 20 % VAT
    assert (balance(club.consumer), Document.objects.count()) == (Decimal("86.80"), 0)

    assert counts(night(CLOSING_DAY))["close"] == 2
    (invoice,) = club.consumer.member.documents.all()
    assert (invoice.total_ueur, invoice.issued_on) == (13_200_000, CLOSING_DAY)
    assert pdfs(mailoutbox) == [invoice.file_name]

    before = Entry.objects.count()
    assert not any(counts(night(CLOSING_DAY)).values())
    assert (Entry.objects.count(), Document.objects.count(), len(pdfs(mailoutbox))) == (before, 2, 1)

    club.share(110)
    assert counts(night(date(2024, 8, 1)))["close"] == 2
    assert (invoice.next.total_ueur, len(pdfs(mailoutbox))) == (1_320_000, 2)


def test_the_set_up_file_sets_the_wait_or_leaves_closing_to_staff(club, night):
    club.share(1)
    load_setup("setup.toml", b"[operator]\ncloses_automatically = false\nclose_after_days = 0")
    assert "close" not in counts(night(CLOSING_DAY))
    load_setup("setup.toml", b"[operator]\ncloses_automatically = true")
    assert counts(night(date(2024, 5, 1)))["close"] == 2


def test_a_month_without_any_data_surfaces_and_is_tried_again_only_once_something_changes(club, night):
    night(DAY)
    outcome = night(date(2024, 7, 20))
    assert counts(outcome)["close"] == 0
    assert "April 2024" in outcome.err
    assert list(BillingMonth.objects.values_list("month", "is_closed")) == [(date(2024, 4, 1), False)]
    assert "close" not in counts(night(date(2024, 7, 21)))
    club.share(1)
    assert counts(night(date(2024, 7, 22)))["close"] == 2


def test_months_before_the_books_began_are_left_alone(club, night):
    night(date(2025, 1, 20))
    assert not BillingMonth.objects.exists()


def test_a_month_that_waits_for_staff_gives_status_1_and_holds_up_no_other_community(club, night):
    unpriced = Club()
    unpriced.consumer.tariff = f.SheetFactory(tariff__code="flex", **flex()).tariff
    unpriced.consumer.save()
    for each in (unpriced, club):
        each.share(1)
    outcome = night(CLOSING_DAY)
    assert outcome.status == 1
    assert f"{unpriced.community.code}: April 2024" in outcome.err
    assert club.community.documents.count() == 2


def test_statements_are_booked_and_moved_aside_and_a_refused_one_is_reported(club, night):
    statement = elba(("25,00", payment_reference(club.consumer.member.number)))
    folder("inbox").mkdir(parents=True)
    (folder("inbox") / "a.txt").write_text("kein Auszug")
    (folder("inbox") / "b.csv").write_bytes(statement)
    outcome = night("2026-11-04")
    assert (outcome.status, "a.txt" in outcome.err) == (1, True)

    (folder("inbox") / "b.csv").write_bytes(statement)
    assert night("2026-11-04").status == 0
    assert balance(club.consumer) == 125
    left = {path.relative_to(folder("")).as_posix() for path in folder("").rglob("*.*")}
    assert left == {"refused/2026-11-04/a.txt", "done/2026-11-04/b.csv", "done/2026-11-04/2-b.csv"}


def test_only_recent_and_overdue_days_are_asked_for_and_only_once_a_day(db, night):
    f.ConsumerFactory(first_day=date(2024, 1, 1))
    assert [counts(night("2024-04-10"))["ask"] for _ in range(2)] == [1, 0]
    asked = Conversation.objects.get(process=Process.DATA)
    assert (asked.first_day, asked.last_day) == (date(2024, 2, 10), date(2024, 4, 7))


def test_fees_are_charged_and_payouts_only_drafted(club, night):
    club.share(0)
    FeeRule.objects.create(first_day=date(2024, 1, 1), yearly_eur=12)
    member = club.consumer.member
    member.iban = PAYER
    member.save()
    PayoutRequest.objects.create(member=member, amount_ueur=20_000_000)
    first, second = counts(night(CLOSING_DAY)), counts(night(date(2024, 5, 7)))
    assert (first["fees"], second["fees"], second["payouts"]) == (2, 0, 0)
    assert Batch.objects.get().state == Batch.State.DRAFT
    assert balance(club.consumer) == 88


def test_a_community_without_a_vat_status_holds_back_only_the_fees_that_it_has_a_share_in(club, night):
    FeeRule.objects.create(first_day=date(2024, 1, 1), yearly_eur=12, taxable=True)
    unknown, days = f.CommunityFactory(), {"first_day": DAY, "last_day": DAY, "factor": 50}
    statuses = list(VatStatus.objects.filter(community=unknown))
    VatStatus.objects.filter(community=unknown).delete()
    in_both = f.ConsumerFactory(community=unknown, **days)
    f.ConsumerFactory(community=club.community, point=in_both.point, member=in_both.member, **days)
    outcome = night(DAY)
    assert (outcome.status, f"{unknown.code} hat" in outcome.err) == (1, True)
    assert (balance(club.consumer), balance(in_both)) == (100 - Decimal("14.40"), 0)
    VatStatus.objects.bulk_create(statuses)
    assert (counts(night(DAY))["fees"], balance(in_both)) == (2, Decimal("-14.40"))


def test_the_digest_names_what_waits_in_eda(club, night, mailoutbox):
    operator = staff_user("operator")
    folders.write(folders.inbox(), "kaputt.xml", b"<Unbekannt/>")
    night(DAY)
    (mail,) = (each for each in mailoutbox if each.to == [operator.email])
    assert "1 EDA-Nachricht" in mail.body
    assert "/admin/eda/message/?state__exact=set_aside" in mail.body


def test_a_document_that_cannot_be_rendered_holds_up_no_other(club, night, monkeypatch):
    club.share(1)
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: b"%PDF"[1 // (content.total_eur < 0) :])
    outcome = night(CLOSING_DAY)
    assert outcome.status == 1
    assert club.consumer.member.documents.get().number in outcome.err
    assert DocumentFile.objects.get().document.member == club.producer.member


def test_staff_get_one_digest_a_day_for_their_own_communities_if_something_waits(club, night, mailoutbox):
    club.share(1)
    quiet = f.CommunityFactory()
    ours, _theirs = staff_user("staff", club.community), staff_user("staff", quiet)
    staff_user("auditor")
    for _ in range(2):
        night(date(2024, 5, 2))
    (mail,) = mailoutbox
    assert mail.to == [ours.email]
    assert "02.05.2024" in mail.subject
    assert "http://127.0.0.1:8000/admin/" in mail.body


def test_the_dashboard_of_many_members_has_the_nights_count_of_low_balances(club, night, monkeypatch):
    monkeypatch.setattr("backoffice.admin.month.ledgerwarnings.MOST_MEMBERS_ON_THE_SPOT", 1)
    club.share(100)
    scope, today = Scope.of(staff_user("auditor")), date(2024, 5, 2)
    night(today)
    texts = [item.text for item in waiting_items(scope, today)]
    assert "Mitglieder mit knappem Guthaben: 1 (Stand: heutiger Nachtlauf)" in texts


def test_a_night_costs_no_more_queries_with_a_longer_history(club, night):
    def queries_of_a_quiet_night():
        night(CLOSING_DAY)
        with CaptureQueriesContext(connection) as queries:
            night(CLOSING_DAY)
        # The verification goes by the real clock, to which all of these books are new.
        return len([query for query in queries if '"billing_closing"' not in query["sql"]])

    club.share(1)
    short = queries_of_a_quiet_night()
    for back in range(1, 7):
        day = add_months(DAY, -back)
        for each in (club.consumer, club.producer):
            about = {name: getattr(each, name) for name in ("point", "member", "community", "tariff")}
            f.ConsumerFactory(first_day=day, last_day=day, **about)
        club.share(1, day)
    assert queries_of_a_quiet_night() <= short
    assert BillingMonth.objects.filter(is_closed=True).count() == 7


def test_old_damage_is_found_in_its_turn_and_new_damage_at_once(club, night):
    club.share(1)
    night(CLOSING_DAY)
    filestore.path_of(DocumentFile.objects.first().sha256).write_bytes(b"altered")
    Account.objects.filter(member=club.consumer.member, kind="member").update(balance_ueur=1)
    long_after = timezone.now() + timedelta(days=1)
    # From April to June there are three turns.
    turns = [verify(extent=recent_and_in_turn(long_after, date(2024, 6, day))) for day in (1, 2, 3)]
    assert sorted(fault for faults in turns for fault in faults) == sorted(verify())
    assert len(verify()) == 2
    assert [night(date(2024, 6, day)).status for day in (1, 2, 3)] == [1, 1, 1]


def test_nothing_stays_of_someone_who_never_joined(club, night):
    long_ago = datetime(2024, 4, 1, tzinfo=UTC)
    application = joining.submit(application_data(), now=long_ago)
    Session.objects.create(session_key="half-filled", session_data="", expire_date=long_ago)
    assert Mail.objects.filter(to=application.email).exists()
    night(CLOSING_DAY)
    assert not Mail.objects.filter(to=application.email).exists()
    assert (Application.objects.count(), Session.objects.count()) == (0, 0)
