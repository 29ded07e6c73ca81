from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from backoffice.admin.batches import open_batches
from banking import transit
from banking.mandates import mandate_of, revoke_mandate
from banking.models import BankSettings, Mandate
from banking.notices import unannounced
from billing.payable import payable
from billing.payments.batches import draft_debits, file_for_bank
from billing.payments.debits import collection_day
from core.errors import Refused
from members.models import Member
from staff.scope import Scope
from tests.banking.money import CREDITOR_ID, top_up
from tests.banking.sepa import Bank, returned, texts, valid
from tests.banking.statementfiles import held_by
from tests.billing.payments.people import (
    MONDAY,
    after,
    collected,
    configure,
    consumer,
    credit,
    mails,
    noon,
    outcome,
)  # fmt: skip
from tests.staff.people import staff_user

pytestmark = pytest.mark.usefixtures("operator")
DUE = after(14)


@pytest.mark.parametrize(
    ("notice", "announced", "due"),
    [(14, (12, 11), (12, 28)), (14, (12, 7), (12, 21)), (1, (12, 23), (12, 28)), (1, (12, 5), (12, 9))],
)
def test_is_due_on_a_banking_day_after_the_notice(notice, announced, due):
    assert collection_day(BankSettings(notice_days=notice), date(2026, *announced)) == date(2026, *due)


def test_is_announced_and_credited_only_by_the_statement():
    low, _enough, _no_mandate = consumer("26.39", mandate=60), consumer("26.40", mandate=60), consumer(1)
    bank, batch = Bank(), collected()
    assert outcome(batch.items.all()) == {low: 60}
    for part in ("60,00", "29.04.2024", mandate_of(low).reference, CREDITOR_ID):
        assert part in low.mails.get().body
    document = valid(file_for_bank(batch, today=MONDAY))
    assert (texts(document, "SeqTp"), texts(document, "ReqdColltnDt")) == (["FRST"], ["2024-04-29"])
    assert credit(low) == Decimal("26.39")
    bank.books(DUE, "60", batch=f"{batch}-FRST", items=[])
    assert credit(low) == Decimal("86.39")
    free = [payable([low.pk], DUE + timedelta(days))[low.pk].amount_ueur for days in (56, 57)]
    assert free == [26_390_000, 86_390_000]
    top_up(low, -80)
    assert collected(DUE).items.get().sequence == "RCUR"


def test_whoever_is_left_out_has_a_reason():
    waiting = consumer(1, mandate=5)
    collected()
    old, foreign, by_post = (consumer(1, mandate=50) for _ in range(3))
    old.mandates.update(signed_at=noon(date(2021, 4, 14)))
    foreign.mandates.update(creditor_id="AT00ZZZ1")
    Member.objects.filter(pk=by_post.pk).update(by_post=True)
    assert outcome(draft_debits(today=MONDAY).items) == {
        waiting: "Eine andere Lastschrift ist unterwegs.",
        old: "Das Mandat ist nach 36 Monaten ohne Lastschrift verfallen.",
        foreign: "Das Mandat wurde für eine andere Creditor-ID erteilt.",
        by_post: "Die Lastschrift kann nicht per E-Mail angekündigt werden.",
    }
    assert old.mandates.get().end == Mandate.End.LAPSED


def test_the_file_is_withheld_too_early_and_after_a_revocation(english):
    configure(notice_days=16)
    member = consumer(1, mandate=50)
    batch = collected()
    assert batch.due_on == date(2024, 5, 2)
    with pytest.raises(Refused, match=r"18\.04\.2024"):
        file_for_bank(batch, today=after(2))
    assert file_for_bank(batch, today=after(3))
    revoke_mandate(member)
    with pytest.raises(Refused, match="has ended"):
        file_for_bank(batch, today=after(3))
    transit.cancel(batch, today=after(3))
    assert mails(member) == ["debit_notice", "debit_called_off"]


@pytest.mark.parametrize(
    ("status", "sent_on", "is_flagged"),
    [("sent", MONDAY, False), ("sent", after(1), True), ("failed", None, True), ("queued", None, True)],
)
def test_a_debit_that_was_not_announced_in_time_is_flagged(client, teilstrom, status, sent_on, is_flagged):
    told, member = consumer(1, mandate=50), consumer(1, mandate=50)
    batch = collected()
    told.mails.update(status="sent", sent_at=noon(MONDAY))
    member.mails.update(status=status, sent_at=sent_on and noon(sent_on))
    assert [item.member for item in unannounced(batch)] == [member] * is_flagged
    operator = staff_user("operator")
    client.force_login(operator)
    page = client.get(reverse("admin:banking_batch_change", args=[batch.pk])).text
    assert page.count("nicht rechtzeitig angekündigt") == is_flagged
    [item] = open_batches(Scope.of(operator), after(1))
    assert (item.level == "error", f": {member.number}." in item.text) == (is_flagged, is_flagged)
    assert ("not in time" in teilstrom("batch", "show", batch.message_id).err) == is_flagged


class TestUnderWay:
    @pytest.fixture(autouse=True)
    def debit(self, operator):
        self.member = consumer(1, mandate=50)
        self.bank, self.batch = Bank(), collected()
        self.id = self.batch.items.get().end_to_end_id

    def test_the_members_own_transfer_of_that_amount_is_not_the_debit(self):
        assert self.bank.books(DUE, "50", text="Aufladung") == "matched"
        assert self.bank.exports(after(20), "50.00", "SEPA-Lastschrift Sammler") == "settled"
        assert credit(self.member) == 101

    @pytest.mark.parametrize(("code", "keeps_mandate"), [("AM04", True), ("MD06", True), ("AC04", False)])
    def test_a_return_is_reversed_with_its_fee(self, code, keeps_mandate):
        self.bank.books(DUE, "50", e2e=self.id)
        self.bank.books(after(16), "-57.50", e2e=self.id, more=returned(code))
        assert (credit(self.member), held_by("bank_charges")) == (Decimal("-6.50"), 0)
        assert (mandate_of(self.member) is not None) == keeps_mandate
        assert "7,50" in self.member.mails.last().body
        assert draft_debits(today=after(17)).batch is None
        top_up(self.member, 10, after(18))
        assert (draft_debits(today=after(18)).batch is not None) == keeps_mandate

    def test_a_return_may_come_before_the_sum_that_includes_it(self):
        self.bank.books(after(13), "-50", e2e=self.id, more=returned("AM04"))
        self.bank.books(DUE, "50", batch=f"{self.batch}-FRST", items=[])
        assert (credit(self.member), self.batch.items.get().state) == (1, "returned")

    def test_an_export_shows_return_and_fee_as_lines_of_their_own(self):
        self.bank.exports(DUE, "50.00", f"Verwendungszweck: {self.id} Aufladung")
        self.bank.exports(after(16), "-50.00", f"Rücklastschrift MD01 Mandat: {mandate_of(self.member)}")
        self.bank.exports(after(17), "-4.00", f"Spesen {self.id}")
        assert (credit(self.member), mandate_of(self.member), held_by("suspense")) == (-3, None, 0)

    def test_a_second_return_waits_for_staff(self):
        self.bank.books(DUE, "50", e2e=self.id)
        for day, result in ((after(16), "settled"), (after(30), "waiting")):
            assert self.bank.books(day, "-50", e2e=self.id, more=returned("AM04")) == result
        assert credit(self.member) == 1
