"""The ISO 11649 reference by which a member's payments are recognised."""

import re

from stdnum.iso7064 import mod_97_10


def payment_reference(member_number: str) -> str:
    body = re.sub(r"[^0-9A-Z]", "", member_number.upper())
    return f"RF{mod_97_10.calc_check_digits(body + 'RF')}{body}"
