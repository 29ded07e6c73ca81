from datetime import date
from decimal import Decimal
from uuid import uuid4

from accounts import ledger
from accounts.models import Account, Entry
from banking.models import BankSettings
from core.units import to_millionths

IBAN, OTHER_IBAN = "AT611904300234573201", "AT483200000012345864"
CREDITOR_ID = "AT61ZZZ01234567890"


def top_up(member, eur, day=date(2024, 4, 1)):
    amount = to_millionths(Decimal(eur))
    legs = {ledger.Leg(Account.Kind.MEMBER, member.pk): amount, ledger.Leg(Account.Kind.BANK): -amount}
    ledger.post([ledger.Due(f"test:{uuid4()}", Entry.Kind.TOP_UP, day, legs)])


def offer_mandates():
    return BankSettings.objects.create(creditor_id=CREDITOR_ID, creditor_name="Einzug Muster GmbH")
