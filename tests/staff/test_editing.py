import pytest

from core.errors import Refused
from members.models import Member
from members.outbox import Mail
from staff.editing import edit_member
from staff.scope import Scope
from tests import factories as f
from tests.energy import NOW

OLD_IBAN, NEW_IBAN = "AT611904300234573201", "AT483200000012345864"
OPERATOR = Scope(None, can_write=True)


@pytest.fixture
def member(db):
    f.OperatorFactory()
    return f.MemberFactory(email="alt@example.org", iban=OLD_IBAN, account_holder="Anna Alt")


def stored(*names):
    return Member.objects.values_list(*names).get()


def test_a_new_account_is_told_to_the_address_that_the_member_had(member):
    edit_member(OPERATOR, member, {"email": "neu@example.org", "iban": NEW_IBAN}, now=NOW)
    assert stored("email", "iban", "account_holder") == ("neu@example.org", NEW_IBAN, "Anna Alt")
    assert Mail.objects.get().to == "alt@example.org"


def test_other_details_leave_an_account_alone_that_has_changed_meanwhile(member):
    Member.objects.update(iban=NEW_IBAN)
    edit_member(OPERATOR, member, {"phone": "1"}, now=NOW)
    assert stored("phone", "iban") == ("1", NEW_IBAN)
    assert not Mail.objects.exists()


def test_an_erased_member_is_not_edited(member):
    member.erased_at = NOW
    with pytest.raises(Refused):
        edit_member(OPERATOR, member, {"iban": NEW_IBAN}, now=NOW)
    assert stored("iban") == (OLD_IBAN,)
