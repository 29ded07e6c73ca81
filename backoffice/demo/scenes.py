"""The demo's story. A new scene is a function here and an item of `SCENES`."""

from datetime import timedelta

from django.utils.translation import gettext as _

from accounts import ledger
from accounts.models import Account, Entry
from backoffice.demo import deliveries, masterdata, today
from backoffice.demo.cast import BEG, HILL, SITES, VALLEY, point_of
from backoffice.demo.deliveries import Figures, figures
from backoffice.demo.stage import FULL_MONTHS, Stage
from core.days import Period, slot_start
from core.units import MILLION
from invoices.content import Kind
from invoices.models import Document
from members.models import Member
from meteringpoints.readings import Code, Quality

_FIRST_TOP_UP_EUR = 100
# A standing order of 10 euros a month for each full 1,100 kWh a year covers the community's share.
_KWH_PER_TEN_EUROS = 1100


def found_the_communities(stage: Stage) -> None:
    stage.tell(_("Two branch clubs and a BEG are set up, and their members pay in."))
    stage.run("load", stage.write("setup.toml", masterdata.setup_file(stage.days)))
    stage.run("import_members", stage.write("members.csv", masterdata.member_list(stage.days)))
    ids = dict(Member.objects.values_list("number", "id"))
    dues = []
    for site in SITES:
        monthly_eur = 0 if site.plant else site.yearly_kwh // _KWH_PER_TEN_EUROS * 10
        for day in (day for day in stage.days if day.day == 1):
            amount = (monthly_eur + (_FIRST_TOP_UP_EUR if day == stage.days.start else 0)) * MILLION
            legs = {
                ledger.Leg(Account.Kind.MEMBER, ids[str(site.number)]): amount,
                ledger.Leg(Account.Kind.BANK): -amount,
            }
            dues.append(ledger.Due(f"demo:{site.number}:{day}", Entry.Kind.TOP_UP, day, legs))
    ledger.post(dues)

    stage.tell(_("The membership fees are charged, and a family gives its solar power to two neighbours."))
    stage.run("charge_fees", "--on", str(stage.today))
    stage.run("load", stage.write("gift.toml", masterdata.gift_file(stage.days)))


def late_values_arrive(stage: Stage) -> None:
    month, point = stage.month(3), point_of(1008).number
    stage.tell(_("First month: two days of one household are estimates (L3). The other members do not wait."))
    _enter_oemag_price(stage, month)
    hill, estimated = figures(HILL, month), _last_days(month, 2)
    hill[point] = deliveries.rated(hill[point], estimated, Quality.L3)
    _import_month(stage, month, hill=hill)
    stage.run("close_month", _name(month), holds_back=True)

    stage.tell(_("The measured values arrive late, and the last invoice follows."))
    final = deliveries.message(HILL, figures(HILL, estimated)[point], hour=9)
    stage.run("import_energy", stage.write(f"{_name(month)}-late.xml", final))
    stage.run("close_month", _name(month))


def the_audit_catches_a_wrong_report(stage: Stage) -> None:
    month, farm = stage.month(2), point_of(1004, feeds_in=True).number
    stage.tell(_("Second month: a report credits the farm with more than was sold. The audit notices."))
    _enter_oemag_price(stage, month)
    right = figures(VALLEY, month)
    surplus = next(each for each in right[farm] if each.code == Code.FACTORED_SURPLUS)
    sunniest = slot_start(int(surplus.slots[surplus.ukwh.argmax()])).date()
    wrong = deliveries.halved(right[farm], Period.inclusive(sunniest, sunniest), surplus.code)
    _import_month(stage, month, valley=right | {farm: wrong})
    stage.run("close_month", _name(month), holds_back=True)

    stage.tell(_("The grid operator sends a corrected report."))
    corrected = stage.write(f"{_name(month)}-corrected.xlsx", deliveries.report(right))
    stage.run("import_energy", corrected, "--community", VALLEY.code)
    stage.run("close_month", _name(month))


def a_meter_falls_silent(stage: Stage) -> None:
    month, point = stage.month(1), point_of(1010).number
    stage.tell(_("Last month: three days of one meter never came. That invoice keeps waiting."))
    hill = figures(HILL, month)
    hill[point] = deliveries.rated(hill[point], _last_days(month, 3), Quality.NONE)
    _import_month(stage, month, hill=hill)
    stage.run("close_month", _name(month), holds_back=True)


def the_oemag_price_comes_out(stage: Stage) -> None:
    stage.tell(_("The farm's large PV plant has waited for last month's OeMAG price."))
    _enter_oemag_price(stage, stage.month(1))
    stage.run("close_month", _name(stage.month(1)), holds_back=True)


def invoices_are_put_right(stage: Stage) -> None:
    month, point = stage.month(3), point_of(1011).number
    stage.tell(_("A meter counted double for a week of the first month. The BEG issues corrections."))
    right = deliveries.halved(figures(BEG, month)[point], _last_days(month, 7), Code.MEASURED)
    stage.run(
        "import_energy", stage.write(f"{_name(month)}-right.csv", deliveries.plain_table({point: right}))
    )
    stage.run("close_month", _name(month))

    stage.tell(_("An invoice went to an old address. It is cancelled and issued anew."))
    Member.objects.filter(number="1008").update(street="Talweg 5")
    invoice = Document.objects.get(member__number="1008", month=stage.month(1).start, kind=Kind.INVOICE)
    stage.run("reissue", invoice.number, "--reason", "Neue Anschrift")


def the_running_month_is_posted(stage: Stage) -> None:
    if not (month := stage.month(0)):
        return
    stage.tell(_("This month is posted up to yesterday, for which one point has only estimates."))
    hill, point = figures(HILL, month), point_of(1009).number
    hill[point] = deliveries.rated(hill[point], _last_days(month, 1), Quality.L3)
    _import_month(stage, month, hill=hill)
    stage.run("settle")


def the_books_are_proved(stage: Stage) -> None:
    stage.tell(_("The invoices are exported and the books are proved."))
    for months_ago in range(FULL_MONTHS, 0, -1):
        name = _name(stage.month(months_ago))
        stage.run("export", "invoices", "--month", name, "--pdfs", stage.folder / "invoices" / name)
    stage.run("verify")


SCENES = (
    found_the_communities,
    late_values_arrive,
    the_audit_catches_a_wrong_report,
    a_meter_falls_silent,
    the_oemag_price_comes_out,
    invoices_are_put_right,
    the_running_month_is_posted,
    today.people_apply,
    today.a_statement_comes,
    today.the_grid_operator_answers,
    today.payouts_are_drafted,
    the_books_are_proved,
)


def _name(month: Period) -> str:
    return f"{month.start:%Y-%m}"


def _enter_oemag_price(stage: Stage, month: Period) -> None:
    stage.run("load", stage.write(f"{_name(month)}-oemag.toml", masterdata.oemag_file(month)))


def _last_days(month: Period, count: int) -> Period:
    return Period(month.end - timedelta(days=count), month.end)


def _import_month(
    stage: Stage, month: Period, *, valley: Figures | None = None, hill: Figures | None = None
) -> None:
    """Each community gets its data in another format. Figures that are not given are the right ones."""
    name = _name(month)
    stage.write(f"{name}/{VALLEY.code}.xlsx", deliveries.report(valley or figures(VALLEY, month)))
    for point, series in (hill or figures(HILL, month)).items():
        stage.write(f"{name}/{HILL.code}/{point}.xml", deliveries.message(HILL, series))
    table = stage.write(f"{name}/{BEG.code}.csv", deliveries.plain_table(figures(BEG, month)))
    stage.run("import_energy", table.parent)
