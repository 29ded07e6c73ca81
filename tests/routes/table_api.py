"""No log-in opens the API. `BY_TOKEN` says which tokens do, and test_api_routes.py walks it."""

from datetime import date, timedelta

from django.utils import timezone

from allocation.models import Gift
from api import tokens
from api.resources import RESOURCES
from banking.models import BankLine, Statement
from members.models import Association
from membership import leaving, spans
from membership.models import Application
from staff.models import Job
from tariffs.models import MarketPrice, OemagPrice, Rate, ZeroSheet
from tests.billing.payments.people import low_credit, payout_under_way
from tests.routes import table
from tests.routes.table import EVERYONE, MEMBERS, OWNER, Route
from tests.routes.table_eda import eda_rows
from tests.routes.walker import all_routes
from tests.routes.world import DAY

# "own" tokens are for world.member's community, "foreign" ones for world.other's.
OPERATOR = frozenset({"all-write"})
OVERSEERS = OPERATOR | {"all-read"}
OWN_WRITERS = OPERATOR | {"own-write"}
WRITERS = OWN_WRITERS | {"foreign-write"}
OWN_STAFF = OVERSEERS | {"own-write", "own-read"}
STAFF = OWN_STAFF | {"foreign-write"}
OWN = OWN_STAFF | {"member"}
ANY = STAFF | {"member", "other"}
NOBODY = frozenset()
VISITORS = frozenset({"stranger", "member"}) | table.OPERATOR

# Who may GET the list, and GET a row that belongs to world.member.
READING = {
    "accounts": (ANY, OWN),
    "applications": (OVERSEERS, OVERSEERS),
    "associations": (STAFF, OWN_STAFF),
    "bank-lines": (OVERSEERS, OVERSEERS),
    "batch-items": (OVERSEERS, OVERSEERS),
    "batches": (OVERSEERS, OVERSEERS),
    "communities": (ANY, OWN),
    **dict.fromkeys(("eda-conversations", "eda-differences", "eda-messages"), (STAFF, OWN_STAFF)),
    "energy": (OWN, None),
    "enrolments": (STAFF, OWN_STAFF),
    "findings": (OWN_STAFF, None),
    "gifts": (STAFF, OWN_STAFF),
    "grid-requests": (STAFF, OWN_STAFF),
    "invoices": (ANY, OWN),
    "jobs": (STAFF, OWN_STAFF),
    "low-credit": (STAFF, OWN_STAFF),
    "members": (ANY, OWN),
    "metering-points": (STAFF, OWN_STAFF),
    "participations": (ANY, OWN),
    "postings": (ANY, OWN),
    "reports": (None, STAFF),
    **dict.fromkeys(
        ("market-prices", "oemag-prices", "rates", "sheets", "tariffs", "zero-sheets"), (ANY, ANY)
    ),
}
# Who may POST or PATCH; an operation that is not named takes a writing token that reaches its row.
WRITING = {
    **{
        f"{name}-{place}": OPERATOR
        for name in (
            "associations",
            "market-prices",
            "oemag-prices",
            "rates",
            "sheets",
            "tariffs",
            "zero-sheets",
        )
        for place in ("list", "detail")
    },
    **dict.fromkeys(("applications-list", "applications-confirm", "enrolments-assign-rid"), OPERATOR),
    **dict.fromkeys(("communities-list", "communities-create-clubs", "members-list"), OPERATOR),
    **{f"batches-{name}": OPERATOR for name in ("draft-payouts", "draft-debits", "release", "cancel")},
    **{f"low-credit-{name}": OPERATOR for name in ("suspend", "spare", "readmit", "write-off")},
    **{f"bank-lines-{name}": OPERATOR for name in ("assign", "unassign", "answer")},
    "jobs-import-bank": OPERATOR,
    "jobs-suggest-factors": WRITERS,
    "batch-items-remove": OPERATOR,
    **dict.fromkeys(("members-suspend", "members-readmit", "members-record-refund"), OPERATOR),
    **dict.fromkeys(("jobs-settle", "jobs-charge-fees", "jobs-verify"), OPERATOR),
    **dict.fromkeys(
        ("jobs-close-month", "jobs-close-year", "jobs-import-energy", "jobs-import-members"), WRITERS
    ),
    **dict.fromkeys(("eda-conversations-ask", "eda-conversations-ask-for-list"), WRITERS),
    **dict.fromkeys(("eda-messages-take", "eda-messages-upload"), WRITERS),
    **dict.fromkeys(("findings-resolve", "gifts-list", "participations-list", "postings-list"), WRITERS),
}


def prepare(world):
    world.api_rows = add_rows(world.member, 2024)
    world.api_token, _secret = tokens.issue("Zuhause", member=world.member.member, today=DAY)


def add_rows(own, year):
    """A row of each resource for this household."""
    span = {"first_day": date(year, 4, 1)}
    own.community.association = Association.objects.create(code=f"verband-{year}", name="Verband")
    own.community.save()
    form = dict.fromkeys(("submission", "first_name", "last_name", "street", "postcode", "town"), "x")
    form |= {"email": own.user.email, "packages": ["regional"]}
    form["points"] = [{"number": own.point.number, "direction": "consumption"}]
    times = {"submitted_at": timezone.now(), "expires_at": timezone.now()}
    payout = payout_under_way(own.member)
    return {
        "accounts": own.member.accounts.get(kind="member"),
        "applications": Application.objects.create(
            form=form,
            email=own.user.email,
            submission=year,
            top_up_eur=50,
            member=own.member,
            **times,
        ),
        "associations": own.community.association,
        "bank-lines": _bank_line(year),
        "batch-items": payout,
        "batches": payout.batch,
        "communities": own.community,
        **eda_rows(own),
        "enrolments": spans.enrolment_of(own.participation),
        "gifts": Gift.objects.create(
            community=own.community, producer=own.club.producer.point, member=own.club.producer.member, **span
        ),
        "grid-requests": leaving.give_notice(own.participation, DAY + timedelta(days=90), today=DAY),
        "invoices": own.document,
        "jobs": Job.objects.create(kind="settle", community=own.community, is_confined=True, state="done"),
        "low-credit": low_credit(own.member),
        "market-prices": MarketPrice.objects.create(price_ct=7, **span),
        "members": own.member,
        "metering-points": own.point,
        "oemag-prices": OemagPrice.objects.create(price_ct=4, **span),
        "participations": own.participation,
        "postings": own.member.accounts.get(kind="member").postings.first(),
        "rates": Rate.objects.create(kind="mismatch_kwh", value=1, **span),
        "sheets": own.club.buy,
        "tariffs": own.participation.tariff,
        "zero-sheets": ZeroSheet.objects.create(window="day", service_fee_ct=2, max_recipients=5, **span),
    }


def _bank_line(year):
    statement = Statement.objects.create(file_name="auszug.xml", sha256=str(year), position=0)
    return BankLine.objects.create(statement=statement, day=DAY, amount_ueur=year * 10_000, state="held")


def _route(name, pattern):
    resource = max((each for each in RESOURCES if name.startswith(f"api-{each}-")), key=len)

    def kwargs(world):
        row = world.api_rows.get(resource)
        return {key: getattr(row, key) if row else "taxes" for key in pattern.pattern.regex.groupindex}

    def query(world):
        days = {"first_day": DAY, "last_day": DAY}
        of_community = days | {"community": world.member.community.code}
        return {"energy": of_community, "findings": of_community, "reports": days}.get(resource, {})

    route = Route(name, NOBODY, kwargs, query, visitors=VISITORS)
    for method in pattern.callback.actions.keys() - {"head"}:
        if method == "get":
            allowed = READING.get(resource, (NOBODY, NOBODY))[pattern.callback.initkwargs["detail"]]
        else:
            allowed = WRITING.get(name.removeprefix("api-"), OWN_WRITERS)
        BY_TOKEN.append((route, method, allowed))
    return route


BY_TOKEN = [(Route("api-root", NOBODY), "get", ANY)]
_OWN_ROUTES = [
    Route("api-root", NOBODY),
    Route("api-schema", EVERYONE),
    Route("api-docs", EVERYONE),
    Route("api-unknown", NOBODY, lambda world: {"rest": "v1/nothing/"}),
    Route("portal-api-tokens", MEMBERS, data=lambda world: {"name": "Tablet"}),
    Route("portal-api-token-revoke", OWNER, lambda world: {"pk": world.api_token.pk}),
]
ROUTES = _OWN_ROUTES + [
    _route(name, pattern)
    for name, pattern in all_routes()
    if name.startswith("api-") and name not in {route.name for route in _OWN_ROUTES}
]
