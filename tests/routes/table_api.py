"""No log-in opens the API. `BY_TOKEN` says which tokens do, and test_api_routes.py walks it."""

from api import tokens
from api.resources import RESOURCES
from api.resources.tables import TABLES
from tests.routes import table
from tests.routes.apirows import add_rows
from tests.routes.table import EVERYONE, MEMBERS, OWNER, Route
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

PUBLIC_TABLES = ("fee-rules", "grid-operators", "grid-savings", "levies", "market-prices", "oemag-prices")
PUBLIC_TABLES += ("rates", "sheets", "tariffs", "zero-sheets")
# Who may GET the list, and GET a row that belongs to world.member.
READING = {
    **dict.fromkeys(PUBLIC_TABLES, (ANY, ANY)),
    **dict.fromkeys(("accounts", "communities", "invoices"), (ANY, OWN)),
    **dict.fromkeys(("members", "participations", "postings"), (ANY, OWN)),
    **dict.fromkeys(("eda-versions", "reports", "settings", "tax-notes"), (STAFF, STAFF)),
    **dict.fromkeys(
        ("associations", "consents", "decisions", "deliveries", "eda-connections", "eda-conversations",
         "eda-differences", "eda-messages", "enrolments", "erasure-requests", "gifts", "grid-requests",
         "jobs", "legal-texts", "low-credit", "mandates", "metering-points", "payout-requests"),
        (STAFF, OWN_STAFF),
    ),
    **dict.fromkeys(
        ("applications", "bank-accounts", "bank-lines", "batch-items", "batches", "chart-accounts",
         "column-mappings", "history", "mails", "nights", "staff", "statements"),
        (OVERSEERS, OVERSEERS),
    ),
    "energy": (OWN, None),
    "waiting": (STAFF, None),
    **dict.fromkeys(("findings", "months"), (OWN_STAFF, None)),
}  # fmt: skip
READING_APART = {"reports-journal": OWN_STAFF, "settings-bank": OVERSEERS}
# Only the operator writes to these resources.
OPERATORS = {*PUBLIC_TABLES, *TABLES, "associations", "legal-texts", "low-credit", "mandates", "settings"}
OPERATORS |= {name for name, (allowed, _row) in READING.items() if allowed == OVERSEERS}
# Who may write to the others; an operation that is not named takes a writing token that reaches its row.
WRITING = {
    **dict.fromkeys(("communities-list", "communities-create-clubs", "communities-delete"), OPERATOR),
    **dict.fromkeys(("members-list", "members-erase", "members-record-refund"), OPERATOR),
    **dict.fromkeys(("enrolments-assign-rid", "eda-messages-exchange"), OPERATOR),
    **dict.fromkeys(("participations-ask", "pools-pay", "pools-pay-back"), WRITERS),
    "jobs-import-bank": OPERATOR,
    "jobs-suggest-factors": WRITERS,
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


def _route(name, pattern):
    resource = max((each for each in RESOURCES if name.startswith(f"api-{each}-")), key=len)

    def kwargs(world):
        row = world.api_rows.get(resource)
        return {key: getattr(row, key) if row else "taxes" for key in pattern.pattern.regex.groupindex}

    def query(world):
        days = {"first_day": DAY, "last_day": DAY}
        community = {"community": world.member.community.code}
        month = {"month": f"{DAY:%Y-%m}"}
        apart = {
            "api-findings-comparison": community | {"point": world.member.point.number, "day": DAY},
            "api-findings-xlsx": community | month,
            "api-invoices-zip": month,
        }
        if name in apart:
            return apart[name]
        if resource in ("energy", "findings") or name == "api-reports-journal":
            return days | community
        return {"months": community, "reports": days}.get(resource, {})

    route = Route(name, NOBODY, kwargs, query, visitors=VISITORS)
    for method in pattern.callback.actions.keys() - {"head"}:
        key = f"{resource}-delete" if method == "delete" else name.removeprefix("api-")
        if method == "get":
            allowed = READING_APART.get(key) or READING[resource][pattern.callback.initkwargs["detail"]]
        else:
            allowed = OPERATOR if resource in OPERATORS else WRITING.get(key, OWN_WRITERS)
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
