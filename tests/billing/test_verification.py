import pytest
from django.db import connection
from django.db.models import F

from accounts.models import Account, Entry, Posting
from billing.models import DayCharge
from billing.verification import verify
from core import appendonly, filestore
from invoices.models import Document, DocumentFile
from meteringpoints.models import Delivery
from tests.billing.club import Club


@pytest.fixture
def club(db, english):
    club = Club()
    club.share("12.3456")
    club.close()
    DocumentFile.objects.create(document=Document.objects.first(), sha256=filestore.store(b"%PDF"))
    return club


def shift_rounding():
    """Consistent in itself: the entry balances and the balances follow."""
    entry = Entry.objects.filter(kind="rounding").first()
    for kind, amount in (("member", 10_000), ("sales", -10_000)):
        entry.postings.filter(account__kind=kind).update(amount_ueur=F("amount_ueur") + amount)
        account = entry.postings.get(account__kind=kind).account_id
        Account.objects.filter(pk=account).update(balance_ueur=F("balance_ueur") + amount)


DAMAGE = {
    "does not balance": lambda: Posting.objects.filter(pk=Posting.objects.first().pk).update(amount_ueur=1),
    "but its postings come to": lambda: Account.objects.filter(kind="member").update(balance_ueur=1),
    "off the settled days": lambda: DayCharge.objects.update(amount_ueur=0),
    "off the documents": shift_rounding,
    "does not match its own lines": lambda: Document.objects.update(vat_ueur=0),
    "have a gap": lambda: Document.objects.filter(sequence=1).update(sequence=3),
    "have a gap.": lambda: Document.objects.filter(sequence=2).delete(),
    "has been altered": lambda: filestore.path_of(DocumentFile.objects.get().sha256).write_bytes(b"%PDF "),
    "is missing": lambda: filestore.path_of(Delivery.objects.first().sha256).unlink(),
}


@pytest.mark.parametrize("fault", DAMAGE)
def test_catches(club, fault, teilstrom):
    assert teilstrom("verify").status == 0
    connection.check_constraints()  # PostgreSQL alters no table while checks are pending.
    appendonly.lift()
    DAMAGE[fault]()
    connection.check_constraints()
    appendonly.install()
    outcome = teilstrom("verify")
    assert outcome.status == 1
    assert fault in outcome.err


def test_catches_lifted_triggers(club):
    connection.check_constraints()
    appendonly.lift()
    assert "The table accounts_posting is not protected" in "".join(verify())


def test_a_correction_that_is_due_is_no_fault(club):
    club.share(50)
    club.settle()
    assert verify() == []
