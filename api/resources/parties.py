from api.fields import Cleaned
from api.serializers import Stored
from core.identifiers import clean_iban, clean_uid

PARTY_FIELDS = [
    "name",
    "street",
    "postcode",
    "town",
    "email",
    "phone",
    "uid",
    "register_number",
    "iban",
    "account_holder",
]


class Party(Stored):
    uid = Cleaned(clean_uid, required=False, allow_blank=True)
    iban = Cleaned(clean_iban, required=False, allow_blank=True)
