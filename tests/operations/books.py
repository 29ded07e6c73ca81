"""A small invented installation, and what is asked of it before a backup and after a restore."""

import io
import json
import tarfile
import time
from contextlib import suppress
from datetime import UTC, date, datetime

from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, hotp_value
from django.core.management import call_command
from django.db import DatabaseError, transaction
from django.db.models import JSONField, Value

from accounts.models import Posting
from api import tokens
from invoices.files import pdf_of
from invoices.models import Document
from members.models import Member, User
from nightly.models import Night, Part
from tests import factories as f
from tests import process
from tests.billing.club import DAY, Club
from tests.staff.people import staff_user

PASSWORD = "a long invented phrase"
TOTP_SECRET = "INVENTEDINVENTEDINVENTEDINVENTED"
NAME = 'Zoë "O\'Größl" \\N\t🔌\u2028; DROP TABLE'
EXPORTS = [
    ("balances",),
    ("invoices", "--month", "2024-04"),
    ("energy", "--community", "tal", "--month", "2024-04"),
    ("journal", "--community", "tal", "--year", "2024"),
]


def fill():
    f.OperatorFactory()
    club = Club(code="tal")
    club.share(10)
    club.settle()
    club.close()
    for document in Document.objects.all():
        pdf_of(document)
    user = staff_user("staff", club.community, password=PASSWORD)
    User.objects.filter(pk=user.pk).update(last_login=datetime(2024, 10, 27, 0, 30, 0, 123456, UTC))
    TOTP.activate(user, TOTP_SECRET)
    Member.objects.filter(pk=club.consumer.member_id).update(name=NAME, born_on=date(1901, 2, 3))
    Part.objects.create(night=Night.objects.create(day=DAY), step="fetch", notes=Value(None, JSONField()))
    tokens.issue("Test", today=DAY, reaches_all=True)


def totp_code():
    return format_hotp_value(hotp_value(TOTP_SECRET, int(time.time()) // 30))


def facts():
    call_command("verify", stderr=io.StringIO())
    exports = []
    for arguments in EXPORTS:
        call_command("export", *arguments, "--format", "json", stdout=(out := io.StringIO()))
        exports.append(json.loads(out.getvalue()))
    user = User.objects.get(is_staff=True)
    return {
        "exports": exports,
        "password": user.password,
        "last_login": user.last_login.isoformat(),
        "second_factor": Authenticator.objects.get(user=user).data,
        "communities": [each.code for each in user.role.communities.all()],
        "postings_are_protected": _is_refused(lambda: Posting.objects.update(amount_ueur=1)),
    }


def _is_refused(change):
    try:
        with transaction.atomic():
            change()
            transaction.set_rollback(True)
    except DatabaseError as fault:
        return "append-only" in str(fault)
    return False


def facts_of(home, **variables):
    script = "import json; from tests.operations.books import facts; print(json.dumps(facts()))"
    done = process.run(home, "shell", "--no-imports", "-c", script, **variables)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def members_of(backup):
    with tarfile.open(backup) as tar:
        return {info.name: tar.extractfile(info).read() for info in tar}


def contents_of(backup):
    """Rows, last ids and files. PostgreSQL writes the text of a JSON column in its own way."""
    members = members_of(backup)
    contents = {"tables": json.loads(members["manifest.json"])["tables"]}
    for name, content in members.items():
        if name.startswith("tables/"):
            contents[name] = [[_plain(each) for each in json.loads(line)] for line in content.splitlines()]
        elif name.startswith("home/"):
            contents[name] = content
    return contents


def _plain(value):
    with suppress(ValueError):
        if isinstance(value, str) and value.startswith(("{", "[")):
            return json.loads(value)
    return value
