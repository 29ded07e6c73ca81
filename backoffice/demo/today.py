"""The scenes of the present day: applicants, a bank statement, the grid operator's answers and a payout."""

from dataclasses import replace

from django.utils import timezone
from django.utils.translation import gettext as _

from allocation.audit import Kind
from allocation.findings import open_findings
from backoffice.demo import masterdata
from backoffice.demo.cast import APPLICANTS, GRID_OPERATOR, HILL, VALLEY, point_of
from backoffice.demo.stage import Stage
from core import formats, output
from core.days import vienna_today
from eda import codes, exchange
from eda.simulator import Simulator
from members.models import Community, Member
from members.references import payment_reference
from membership import admission, applications
from membership.consents import consents_needed
from membership.data import ApplicationData, Package, PointData
from membership.models import Enrolment

_NO_SMART_METER = 90
_GEORGE = ["Buchungsdatum", "Partnername", "Partner IBAN", "Betrag", "Währung", "Buchungs-Details"]


def people_apply(stage: Stage) -> None:
    stage.tell(_("Three households apply online."))
    for serial, (first_name, last_name, street) in enumerate(APPLICANTS, 1):
        point = PointData(
            number=_applicants_point(serial),
            direction="consumption",
            rid=VALLEY.rid,
            yearly_kwh=3000,
            tariffs={Package.REGIONAL: "regional-fix"},
        )
        form = ApplicationData(
            submission=f"demo-{serial}",
            first_name=first_name,
            last_name=last_name,
            street=street,
            postcode=VALLEY.postcode,
            town=VALLEY.town,
            email=f"beitritt{serial}@example.org",
            iban=masterdata.iban(2000 + serial),
            points=(point,),
            packages=(Package.REGIONAL,),
        )
        needed = consents_needed(form.points, form.packages)
        form = replace(form, consents=tuple(each.key for each in needed))
        applications.confirm(applications.apply(form, now=timezone.now()), None, timezone.now())


def a_statement_comes(stage: Stage) -> None:
    stage.tell(_("A statement brings top-ups, two of them from applicants. Two lines wait for staff."))
    members = Member.objects.in_bulk(field_name="number")
    paying = Member.objects.filter(application__isnull=False).order_by("number")[:2]
    lines = [
        *((each.name, each.iban, "50,00", payment_reference(each.number)) for each in paying),
        ("Erika Leitner", masterdata.iban(3001), "40,00", "Mitglied 1010"),
        (members["1011"].name, members["1011"].iban, "25,00", "Aufladung"),
        ("Hans Novak", masterdata.iban(3002), "60,00", "Strom"),
        ("", "", "-4,90", "Kontoführung"),
    ]
    day = formats.day(stage.today)
    rows = [(day, name, iban, amount, "EUR", text) for name, iban, amount, text in lines]
    stage.run("import_bank", stage.write("statement.csv", output.austrian_csv(_GEORGE, rows)))


def the_grid_operator_answers(stage: Stage) -> None:
    stage.tell(
        _(
            "Staff admit the two who have paid. A simulated grid operator registers one, finds no smart "
            "meter at the other, and has no values for the silent meter."
        )
    )
    for enrolment in Enrolment.objects.filter(status=Enrolment.Status.STAFF):
        admission.admit(enrolment, today=vienna_today())
    hill, silent = Community.objects.get(code=HILL.code), point_of(1010).number
    missing = [
        each for each in open_findings(hill, stage.month(1), today=stage.today) if each.kind == Kind.MISSING
    ]
    exchange.request_missing(hill, {missing[0].point_id: [each.day for each in missing]}, timezone.now())
    exchange.request_lists(hill, timezone.now())
    stage.run("eda", "send")
    simulator = Simulator()
    simulator.books.refusals = {_applicants_point(2): [_NO_SMART_METER], silent: [codes.NO_DATA]}
    # The other scenes have delivered the days up to now.
    simulator.books.delivered_on = vienna_today()
    simulator.run(timezone.now())
    stage.run("eda", "fetch")


def payouts_are_drafted(stage: Stage) -> None:
    stage.tell(_("Payouts to producers, communities and the IT provider are drafted, and wait for review."))
    stage.run("load", stage.write("bank.toml", masterdata.bank_file()))
    stage.run("batch", "draft-payouts")


def _applicants_point(serial: int) -> str:
    return f"{GRID_OPERATOR}{2000 + serial:024d}1"
