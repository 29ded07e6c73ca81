import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import connection

from accounts.models import Account
from banking import settling, transit
from banking.models import BankLine, Batch, BatchItem
from banking.payouts import open_request, withdraw_request
from billing.payments import batches
from billing.payments.batches import draft_payouts, file_for_bank
from billing.privacy.erasure import erase_or_note
from billing.verification import verify
from billing.yearclose import close_year
from core import filestore
from core.errors import Refused
from members.models import Member
from membership.models import Enrolment
from tests import factories as f
from tests.banking.money import OTHER_IBAN, top_up
from tests.banking.sepa import Bank, returned, texts, valid
from tests.banking.statementfiles import STRANGER, held_by, item
from tests.billing.club import DAY, TODAY, Club
from tests.billing.payments.people import (
    MONDAY,
    after,
    configure,
    consumer,
    credit,
    mails,
    noon,
    outcome,
    paid,
    released,
    saver,
)  # fmt: skip

pytestmark = pytest.mark.usefixtures("operator")


def asking(eur, asked=None, **fields):
    member = saver(eur, **fields)
    member.payout_requests.create(amount_ueur=asked and asked * 1_000_000)
    return member


def due(day=MONDAY):
    drafted = draft_payouts(today=day)
    if drafted.batch:
        transit.cancel(drafted.batch, today=day)
    return outcome(drafted.items)


def in_transit():
    return held_by(Account.Kind.IN_TRANSIT)


class TestWhoIsPaid:
    def test_requests_as_far_as_the_credit_goes_and_the_rest_with_a_reason(self):
        whole, part, greedy, _silent = asking(80), asking(80, 30), asking(20, 30), saver(500)
        no_account, swiss, broke = asking(5, iban=""), asking(5, iban="CH9300762011623852957"), asking(0)
        assert due() == {
            whole: 80,
            part: 30,
            greedy: 20,
            no_account: "Es ist kein Bankkonto eingetragen.",
            swiss: "Das Konto liegt außerhalb des EWR und braucht einen Auftrag von Hand.",
            broke: "Auf dem Konto ist kein Guthaben.",
        }

    def test_regular_payouts_leave_the_threshold_or_31_days_of_cost(self):
        configure(payout_threshold_eur=20)
        rich, _poor, consuming = saver(100), saver(20), consumer(100)
        assert due() == {rich: 80, consuming: 100 - 31 * Decimal("1.32")}

    def test_a_leaver_waits_for_the_last_invoice_and_the_reserve_for_the_year(self):
        club = Club(vat="exempt", buy={"reserve": "blocked"})
        member = club.consumer.member
        Member.objects.filter(pk=member.pk).update(iban=OTHER_IBAN, left_on=DAY)
        top_up(member, 50)
        club.share(100)
        club.settle()
        assert due()[member] == "Die letzte Rechnung ist noch nicht ausgestellt."
        club.close()
        released(draft_payouts(today=TODAY), TODAY)
        assert in_transit() == 50 - Decimal("11.20") - 2
        assert "Steuerrücklage" in due(TODAY)[member]
        close_year(club.community, 2024, today=TODAY)
        assert due(TODAY)[member] == 2

    def test_a_failed_application_is_refunded(self, django_capture_on_commit_callbacks):
        member = saver(50)
        enrolment = Enrolment.objects.create(
            member=member, point=f.PointFactory(), form={}, status="refused", refund_due=True
        )
        bank, batch = Bank(), released(draft_payouts(today=MONDAY))
        with django_capture_on_commit_callbacks(execute=True):
            bank.books(MONDAY, "-50", batch=f"{batch}-TRF", items=[])
        enrolment.refresh_from_db()
        assert (credit(member), enrolment.status) == (0, "refunded")


class TestRelease:
    def test_reserves_the_money_and_makes_the_file_once(self):
        member = asking(80, 30, account_holder="Jürgen Kovač")
        batch = released(draft_payouts(today=MONDAY))
        content = file_for_bank(batch, today=MONDAY)
        batches.release(batch, now=noon(after(1)))
        assert file_for_bank(batch, today=after(1)) == content
        assert texts(valid(content), "Cdtr/Nm") == ["Jürgen Kovac"]
        assert (credit(member), in_transit(), open_request(member), due(), verify()) == (50, 30, None, {}, [])

    def test_checks_each_payment_again(self):
        spent, moved, withdrawn, removed, richer = (asking(50) for _ in range(5))
        drafted = draft_payouts(today=MONDAY)
        assert "Schon im Entwurf" in due()[spent]
        top_up(spent, -10), top_up(richer, 10), withdraw_request(withdrawn)
        Member.objects.filter(pk=moved.pk).update(iban=STRANGER)
        transit.remove(removed.batch_items.get(), today=MONDAY)
        assert outcome(released(drafted).items.all()) == {
            spent: 40,
            richer: 50,
            moved: "Bankkonto oder Mandat haben sich seit dem Entwurf geändert.",
            withdrawn: "Ist nicht mehr fällig.",
            removed: "Von der Verwaltung herausgenommen.",
        }
        assert in_transit() == 90

    def test_cancelling_frees_the_money_and_reopens_the_request(self):
        member = asking(80)
        batch = released(draft_payouts(today=MONDAY))
        transit.cancel(batch, today=MONDAY), transit.cancel(batch, today=MONDAY)
        assert (credit(member), in_transit(), due(), verify()) == (80, 0, {member: 80}, [])
        with pytest.raises(Refused):
            file_for_bank(batch, today=MONDAY)

    def test_verify_notices_a_lost_file_and_money_without_a_batch(self, english):
        batch = paid(saver(80))
        filestore.path_of(batch.sha256).write_bytes(b"other")
        batch.items.update(state="settled")
        money, file = verify()
        assert "80.000000 EUR off the open batches" in money
        assert "altered" in file


class TestStatement:
    @pytest.fixture
    def pair(self):
        members = saver(30), saver(50, iban=STRANGER)
        return Bank(), paid(*members), *members

    @pytest.mark.parametrize("how", ["camt sum", "camt items", "csv sum", "csv ids", "csv ibans"])
    def test_settles_it(self, pair, how):
        bank, batch, *_members = pair
        items = list(batch.items.all())
        amounts = [f"-{each.amount_ueur // 1_000_000}.00" for each in items]
        if how == "camt sum":
            bank.books(MONDAY, "-80", batch=f"{batch}-TRF", items=[])
        elif how == "camt items":
            parts = [item(eur, e2e=each.end_to_end_id) for eur, each in zip(amounts, items, strict=True)]
            bank.books(MONDAY, "-80", items=parts)
        elif how == "csv sum":
            bank.exports(MONDAY, "-80.00", "SEPA-Sammelauftrag 2 Posten")
        else:
            for eur, each in zip(amounts, items, strict=True):
                text = each.end_to_end_id if how == "csv ids" else f"x IBAN Empfänger: {each.iban}"
                bank.exports(MONDAY, eur, f"Verwendungszweck: {text}")
        batch.refresh_from_db()
        assert (batch.state, in_transit(), held_by("suspense"), bank.balance) == ("settled", 0, 0, 0)
        with pytest.raises(Refused):
            transit.cancel(batch, today=MONDAY)

    def test_a_payment_that_the_bank_rejected_is_taken_out_and_the_rest_settled_by_hand(self, pair):
        bank, batch, rejected, _other = pair
        assert bank.books(MONDAY, "-50", batch=f"{batch}-TRF", items=[]) == "waiting"
        transit.remove(rejected.batch_items.get(), today=MONDAY)
        settling.settle_by_hand(batch, settling.lines_that_fit(batch).get())
        bank.check()
        assert (credit(rejected), in_transit(), held_by("suspense")) == (30, 0, 0)

    def test_a_cancelled_batch_that_the_bank_pays_anyway_is_charged(self, pair):
        bank, batch, first, second = pair
        transit.cancel(batch, today=MONDAY)
        bank.books(MONDAY, "-80", batch=f"{batch}-TRF", items=[])
        assert (credit(first), credit(second), in_transit()) == (0, 0, 0)

    def test_a_file_that_was_carried_out_twice_waits_for_staff(self, pair):
        bank, batch, *_members = pair
        for day, result in ((MONDAY, "settled"), (after(10), "waiting")):
            assert bank.books(day, "-80", batch=f"{batch}-TRF", items=[]) == result

    def test_a_returned_transfer_goes_back_and_is_not_sent_there_again(self):
        member = saver(30, left_on=DAY)
        bank, batch = Bank(), released(draft_payouts(today=MONDAY))
        end_to_end = batch.items.get().end_to_end_id
        bank.books(MONDAY, "-30", e2e=end_to_end)
        bank.books(after(2), "30", e2e=end_to_end, more=returned("AC04"))
        assert (credit(member), in_transit(), mails(member)) == (30, 0, ["payout_returned"])
        assert due() == {member: "Die letzte Auszahlung auf dieses Konto kam zurück."}
        Member.objects.update(iban=STRANGER)
        assert due() == {member: 30}
        assert BankLine.objects.filter(state="settled").count() == 2


def test_erasure_waits_for_the_bank_and_then_drops_the_account():
    member = saver(30, left_on=DAY)
    bank, batch = Bank(), paid(member)
    assert erase_or_note(member, now=noon(MONDAY)) == ["Eine Auszahlung oder Lastschrift ist noch unterwegs."]
    bank.books(MONDAY, "-30", batch=f"{batch}-TRF", items=[])
    assert erase_or_note(member, now=noon(MONDAY)) == []
    assert list(batch.items.values_list("name", "iban")) == [("", "")]


def test_the_command_goes_from_draft_to_file(teilstrom, tmp_path):
    member = saver(30)
    [row] = teilstrom("batch", "draft-payouts", "--member", member.number, "--format", "json").rows
    assert (row["payee"], row["amount_eur"]) == (member.number, "30.00")
    [name] = [row["id"] for row in teilstrom("batch", "list", "--format", "json").rows]
    assert "not been released" in teilstrom("batch", "file", name).err
    assert teilstrom("batch", "release", name).status == 0
    assert teilstrom("batch", "file", name, "--output", tmp_path / "x.xml").status == 0
    assert texts(valid((tmp_path / "x.xml").read_bytes()), "InstdAmt") == ["30.00"]
    assert teilstrom("batch", "remove", name, "--item", 0).status == teilstrom("batch", "show").status == 1
    assert (teilstrom("batch", "cancel", name).status, credit(member)) == (0, 30)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
@pytest.mark.parametrize("race", ["whole runs", "one draft", "two drafts"])
def test_two_payout_runs_at_once_pay_nobody_twice(committing_db, race):
    members = [saver(50, left_on=DAY) for _ in range(20)]
    drafts = [None, None] if race == "whole runs" else [draft_payouts(today=MONDAY).batch] * 2
    if race == "two drafts":
        # Drafting never overlaps like this, so the check at the release stands alone here.
        drafts[1] = Batch.objects.create(kind="payouts", message_id="TS240415AAAAAA", drafted_on=MONDAY)
        for each in drafts[0].items.all():
            each.pk, each.batch = None, drafts[1]
            each.save()
    start = threading.Barrier(2)

    def run(batch):
        try:
            start.wait()
            if batch := batch or draft_payouts(today=MONDAY).batch:
                batches.release(Batch.objects.get(pk=batch.pk), now=noon(MONDAY))
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, drafts))
    assert BatchItem.objects.filter(state="under_way").count() == 20
    assert ({credit(each) for each in members}, in_transit(), verify()) == ({0}, 1000, [])
