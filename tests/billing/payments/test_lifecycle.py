"""One member's money from the first top-up to the last payout, with a statement for every movement."""

from datetime import date
from decimal import Decimal

from billing.guard import decisions
from billing.guard.watching import guard
from billing.payments.batches import draft_payouts
from members.models import Member
from members.references import payment_reference
from membership import grid, leaving
from tests.banking.money import OTHER_IBAN
from tests.banking.sepa import Bank, returned
from tests.banking.statementfiles import held_by
from tests.billing.club import Club
from tests.billing.payments.people import collected, configure, credit, mails, released, sign


def april(day):
    return date(2024, 4, day)


def test_top_up_consumption_reminder_debit_return_suspension_and_payout(operator):
    configure(notice_days=5)
    club, bank = Club(first_day=april(1), last_day=None), Bank()
    member = club.consumer.member
    Member.objects.filter(pk=member.pk).update(iban=OTHER_IBAN, email="m@example.org")

    def consume(days):
        """2.64 EUR a day."""
        for day in days:
            club.share(20, april(day))
        club.settle()

    def stands_at(eur, case, day):
        guard(day)
        bank.check()
        assert credit(member) == Decimal(eur)
        assert member.credit_episodes.values_list("state", flat=True).last() == case

    bank.books(april(1), "60", text=payment_reference(member.number))
    consume(range(1, 3))
    stands_at("54.72", None, april(3))

    consume(range(3, 10))
    sign(member, 100)
    stands_at("36.24", "reminded", april(10))

    debit = collected(april(10)).items.get()
    stands_at("36.24", "over", april(11))
    consume(range(10, 17))
    bank.books(april(15), "100", e2e=debit.end_to_end_id)
    stands_at("117.76", "over", april(17))

    bank.books(april(17), "-108", e2e=debit.end_to_end_id, more=returned("AM04"))
    stands_at("9.76", "suspension_due", april(17))

    decisions.suspend(member.credit_episodes.last(), today=april(17))
    grid.confirm(grid.pending().get(), april(18))
    consume(range(17, 19))
    stands_at("4.48", "suspended", april(19))

    bank.books(april(22), "20", text=payment_reference(member.number))
    leaving.withdraw_enrolment(member.enrolments.get(), today=april(22))
    club.producer.last_day = april(18)
    club.producer.save()
    stands_at("24.48", "over", april(23))
    assert draft_payouts(today=april(23)).batch is None

    day = date(2024, 5, 6)
    club.close(today=day)
    assert member.documents.get().content.total_eur == 18 * Decimal("2.64")
    payout = released(draft_payouts(today=day), day)
    stands_at(0, "over", day)
    assert held_by("in_transit") == Decimal("24.48")

    bank.books(day, "-24.48", batch=f"{payout}-TRF", items=[])
    # What stays is the producer's, the community's and the provider's.
    assert (bank.balance, held_by("in_transit"), held_by("suspense")) == (18 * Decimal("2.64"), 0, 0)
    assert mails(member) == ["low_credit", "debit_notice", "debit_returned", "low_credit", "suspension"]
