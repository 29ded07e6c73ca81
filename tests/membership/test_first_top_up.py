from members.models import Operator
from members.references import payment_reference
from tests.banking.statementfiles import OWN, STRANGER, camt, entry, take
from tests.membership.factories import applicant, statuses


def test_a_statement_moves_the_application_on_after_its_commit(club, django_capture_on_commit_callbacks):
    Operator.objects.update(admits_automatically=False, iban=OWN)
    member = applicant()
    with django_capture_on_commit_callbacks(execute=True):
        take(camt(entry("50", text=payment_reference(member.number), iban=STRANGER)))
        assert statuses(member) == ["top_up"]
    assert statuses(member) == ["staff"]
