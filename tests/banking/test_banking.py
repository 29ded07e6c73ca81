from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from banking.bankaccounts import change_bank_account
from banking.mandates import mandate_of, revoke_mandate, sign_mandate
from banking.models import BankSettings
from banking.payouts import open_request, request_payout, withdraw_request
from core.errors import Refused
from members.models import Member
from membership.consents import standing
from tests.banking.money import CREDITOR_ID, IBAN, OTHER_IBAN, offer_mandates
from tests.factories import MemberFactory

FIFTY = 50_000_000


@pytest.fixture
def member(db, english):
    return MemberFactory(iban=IBAN, account_holder="Erika Muster", email="erika@example.org")


class TestMandates:
    def test_needs_a_creditor_and_an_account(self, member):
        with pytest.raises(Refused, match="not offered"):
            sign_mandate(member, Decimal(50))
        offer_mandates().full_clean()
        with pytest.raises(Refused, match="bank account"):
            sign_mandate(MemberFactory(), Decimal(50))

    def test_a_creditor_id_is_checked(self, member):
        with pytest.raises(ValidationError, match="creditor ID"):
            BankSettings(creditor_id="AT62ZZZ01234567890").full_clean()

    def test_keeps_what_was_signed_and_signing_again_only_sets_the_amount(self, member):
        offer_mandates()
        first = sign_mandate(member, Decimal(50))
        sign_mandate(member, Decimal(80))
        mandate = member.mandates.get()
        assert (mandate.reference, mandate.top_up_ueur) == (first.reference, 80_000_000)
        assert (mandate.iban, mandate.holder) == (IBAN, "Erika Muster")
        assert CREDITOR_ID in mandate.text
        assert member.consents.get().sentence == mandate.text

    def test_a_revoked_one_stays_as_proof_and_its_reference_is_not_used_again(self, member):
        offer_mandates()
        first = sign_mandate(member, Decimal(50))
        revoke_mandate(member)
        assert (mandate_of(member), standing(member, "sepa_mandate")) == (None, None)
        assert sign_mandate(member, Decimal(50)).reference != first.reference
        assert [each.end for each in member.mandates.order_by("pk")] == ["revoked", ""]

    def test_a_new_iban_ends_it_however_it_is_entered(self, member):
        offer_mandates()
        sign_mandate(member, Decimal(50))
        Member.objects.update(iban=OTHER_IBAN)
        assert mandate_of(member) is None
        sign_mandate(member, Decimal(50))
        member.save()
        assert [each.end for each in member.mandates.all()] == ["new_iban", "new_iban"]
        assert standing(member, "sepa_mandate") is None


class TestBankAccount:
    def test_a_change_is_mailed_once_without_the_whole_iban(self, member):
        for _click in range(2):
            change_bank_account(member, OTHER_IBAN, "<b>O'Neill & Co", now=timezone.now())
        mail = member.mails.get()
        assert "<b>O'Neill & Co" in mail.body
        assert OTHER_IBAN[-4:] in mail.body
        assert OTHER_IBAN not in mail.body

    def test_a_new_holder_is_mailed_and_keeps_the_mandate(self, member):
        offer_mandates()
        mandate = sign_mandate(member, Decimal(50))
        change_bank_account(member, IBAN, "Erika Beispiel", now=timezone.now())
        assert (mandate_of(member), member.mails.count()) == (mandate, 1)


class TestPayoutRequests:
    def test_one_is_open_at_a_time(self, member):
        first = request_payout(member, Decimal(50), payable_ueur=FIFTY)
        assert request_payout(member, Decimal(50), payable_ueur=FIFTY) == first
        with pytest.raises(Refused, match="already"):
            request_payout(member, None, payable_ueur=FIFTY)
        withdraw_request(member)
        assert open_request(member) is None
        assert request_payout(member, None, payable_ueur=FIFTY).amount_ueur is None

    @pytest.mark.parametrize(
        ("amount", "cause"),
        [("50.01", "At most"), ("0", "above zero"), ("-1", "above zero"), ("1.001", "cents")],
    )
    def test_refuses_amounts(self, member, amount, cause):
        with pytest.raises(Refused, match=cause):
            request_payout(member, Decimal(amount), payable_ueur=FIFTY)

    def test_needs_an_account_and_something_to_pay(self, member):
        with pytest.raises(Refused, match="Nothing"):
            request_payout(member, None, payable_ueur=0)
        with pytest.raises(Refused, match="bank account"):
            request_payout(MemberFactory(), None, payable_ueur=FIFTY)
