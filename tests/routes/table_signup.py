from core import filestore
from membership.applications import apply
from membership.consents import publish
from membership.models import LegalText
from portal.models import Declaration
from tariffs.models import Sheet
from tests.membership.factories import NOW, application_data
from tests.routes.table import EVERYONE, MEMBERS, Route

STEPS = ("points", "package", "tariff", "bank", "consents", "summary", "sent")


def prepare(world):
    publish("privacy", text="Erfundener Text")
    for household in (world.member, world.other):
        application = apply(application_data(), now=NOW)
        application.member, application.confirmed_at = household.member, NOW
        application.save()
        content = f"%PDF-1.7 {household.member.name}".encode()
        Declaration.objects.create(application=application, sha256=filestore.store(content))


ROUTES = [
    Route("signup", EVERYONE),
    *(Route(f"signup-{step}", EVERYONE) for step in STEPS),
    Route("signup-point", EVERYONE, kwargs=lambda world: {"slot": 1}),
    Route("signup-confirm", EVERYONE, kwargs=lambda world: {"token": "made.up"}, status=404),
    Route("legal-text", EVERYONE, kwargs=lambda world: {"text_id": LegalText.objects.first().pk}),
    Route("signup-status", MEMBERS),
    Route("signup-declaration", MEMBERS),
    Route("tariffs", EVERYONE),
    Route("tariff-calculator", EVERYONE),
    Route("tariff-pdf", EVERYONE, kwargs=lambda world: {"sheet_id": Sheet.objects.first().pk}),
]
