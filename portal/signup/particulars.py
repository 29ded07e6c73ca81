"""An application as labelled lines, for the summary and the declaration."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core import formats
from membership.data import ApplicationData, Package, PointData
from meteringpoints.gridoperators import GridOperators
from meteringpoints.models import MeteringPoint, TaxStatus
from tariffs.describing import Fact
from tariffs.models import Tariff


@dataclass(frozen=True)
class Section:
    step: str
    title: str
    facts: list[Fact]


def _filled(facts: Iterable[tuple[object, object]]) -> list[Fact]:
    return [(str(capfirst(str(label))), str(text)) for label, text in facts if text]


def of_point(
    point: PointData, operators: GridOperators, tariffs: Mapping[str, str] | None = None
) -> list[Fact]:
    facts: list[tuple[object, object]] = [
        (_("metering point"), point.number),
        (_("grid operator"), operators.of(point.number).name),
        (_("site address"), point.site),
        (_("RID"), point.rid),
    ]
    if point.feeds_in:
        plant = [
            MeteringPoint.Plant(point.plant).label,
            f"{formats.number(point.capacity_kw or 0)} kW",
            _("full feed-in") if point.full_feed_in else _("surplus feed-in"),
        ]
        facts += [
            (_("feed-in"), ", ".join(map(str, plant))),
            (_("tax status"), TaxStatus.Status(point.tax_status).label),
            (_("Run by"), "" if point.runs_plant else _("someone else")),
        ]
    elif point.yearly_kwh is not None:
        facts.append(
            (_("consumption"), _("about %(kwh)s kWh a year") % {"kwh": formats.number(point.yearly_kwh)})
        )
    facts += [
        (Package(package).label, (tariffs or {}).get(code, code)) for package, code in point.tariffs.items()
    ]
    return _filled(facts)


def of_application(data: ApplicationData, top_up_eur: Decimal | None) -> list[Section]:
    operators, tariffs = GridOperators(), dict(Tariff.objects.values_list("code", "name"))
    person = [
        (_("company or municipality"), data.company),
        (_("register number"), data.register_number),
        (_("UID"), data.uid),
        (_("name"), f"{data.first_name} {data.last_name}"),
        (_("date of birth"), data.born_on and formats.day(data.born_on)),
        (_("Address for invoices"), f"{data.street}, {data.postcode} {data.town}"),
        (_("e-mail address"), data.email),
        (_("phone"), data.phone),
    ]
    bank = [
        (_("account holder"), data.account_holder),
        (_("IBAN"), formats.in_fours(data.iban)),
        (_("Your first top-up"), top_up_eur is not None and formats.euros(top_up_eur)),
        (_("Your remarks"), data.remarks),
    ]
    packages = [(_("You take part in"), ", ".join(str(Package(each).label) for each in data.packages))]
    return [
        Section("person", _("About you"), _filled(person)),
        *(
            Section(
                "points",
                _("Metering point no. %(position)s") % {"position": count},
                of_point(point, operators, tariffs),
            )
            for count, point in enumerate(data.points, 1)
        ),
        Section("package", _("Your package"), _filled(packages)),
        Section("bank", _("Bank account and top-up"), _filled(bank)),
    ]
