"""The demo's set-up file and member list."""

from collections.abc import Sequence

from schwifty import IBAN
from stdnum.at import uid

from backoffice.demo.cast import BEG, CLUBS, GRID_OPERATOR, POINTS, VALLEY, Club, Point, point_of
from core import output
from core.days import Period, add_months

_MARKET_PRICE_CT_BY_QUARTER = {1: "9.65", 2: "7.4", 3: "8.35", 4: "9.1"}
_NO_SUCH_BANK = "99999"
_FEED_IN = "-einspeisung"
_FIX, _FLEX = 'price_ct = "9.95"\nbinding = "year"', 'markup_ct = "2"\nfloor_ct = "10"'
_TARIFFS = {
    "regional-fix": ("Regional FIX", f'{_FIX}\nreserve = "pool"'),
    "regional-flex": ("Regional Flex", f'{_FLEX}\nreserve = "blocked"'),
    "regional-fix-einspeisung": (
        "Regional FIX Einspeisung",
        f"{_FIX}\noemag = {{ above_kw = 25, share_percent = 50 }}",
    ),
    "austria-flex": ("Austria Flex", _FLEX),
    "austria-flex-einspeisung": ("Austria Flex Einspeisung", _FLEX),
}


def iban(serial: int) -> str:
    return IBAN.generate("AT", _NO_SUCH_BANK, str(serial)).compact


def _uid(serial: int) -> str:
    stem = f"U999{serial % 10_000:04d}"
    return f"AT{stem}{uid.calc_check_digit(stem)}"


def _tariff(point: Point, club: Club) -> str:
    if club is not BEG and point.site.prefers_flex and not point.feeds_in:
        return "regional-flex"
    return ("austria-flex" if club is BEG else "regional-fix") + _FEED_IN * point.feeds_in


def setup_file(days: Period, clubs: Sequence[Club] = CLUBS) -> bytes:
    address = 'street = "Energieweg 1"\npostcode = "8990"\ntown = "Musterstadt"'
    quarters = sorted({(day.year, (day.month + 2) // 3) for day in days})
    parts = [
        "# Everything in this file is invented, the market prices included.",
        f'[operator]\nname = "Energie Musterland (erfundenes Beispiel)"\n{address}\n'
        f'email = "buero@example.org"\niban = "{iban(1)}"',
        f'[[association]]\ncode = "musterland"\nname = "EEG Musterland"\n{address}',
        *(_community(club, serial, days) for serial, club in enumerate(clubs, 1)),
        *(_sheet(code, days) for code in _TARIFFS),
        _fees_and_savings(days),
        "[market_price]  # invented, not E-Control's\n"
        + "\n".join(f'{year}-Q{n} = "{_MARKET_PRICE_CT_BY_QUARTER[n]}"' for year, n in quarters),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def _community(club: Club, serial: int, days: Period) -> str:
    if club is BEG:
        kind = 'kind = "beg"\nallocation = "own"'
    else:
        kind = (
            'kind = "eeg"\nallocation = "operator"\nassociation = "musterland"\n'
            f'grid_operator = "{GRID_OPERATOR}"\nrid = {club.rid}\nlevy_notified_on = {days.start}'
        )
    return f"""[[community]]
code = "{club.code}"
name = "{club.name}"
{kind}
partner_id = "{club.partner_id}"
ec_id = "{club.ec_id}"
street = "Vereinsgasse {serial}"
postcode = "{club.postcode}"
town = "{club.town}"
uid = "{_uid(serial)}"
iban = "{iban(10 + serial)}"
vat = [{{ from = {days.start}, status = "{club.vat_status}" }}]"""


def _sheet(code: str, days: Period) -> str:
    name, terms = _TARIFFS[code]
    return f"""[[sheet]]
tariff = "{code}"
name = "{name}"
side = "{"producer" if code.endswith(_FEED_IN) else "consumer"}"
community_kind = "{"beg" if code.startswith("austria") else "eeg"}"
from = {days.start}
announced_on = {add_months(days.start, -1)}
service_fee_ct = "1"
{terms}"""


def _fees_and_savings(days: Period) -> str:
    since = f"from = {days.start}"
    return f"""[[zero_sheet]]
{since}
window = "day"
service_fee_ct = "2"
max_recipients = 10

[[fee_rule]]
{since}
yearly_eur = "12"
first_year_credit = true

[[grid_operator]]
code = "{GRID_OPERATOR}"
name = "Netz Musterland"
area = "steiermark"

[[grid_saving]]
area = "steiermark"
{since}
level_7_ct = "3"

[[levy]]
kind = "electricity"
{since}
net_ct = "1"

[[levy]]
kind = "renewables"
{since}
net_ct = "0.7\""""


def gift_file(days: Period) -> bytes:
    recipients = ", ".join(f'"{point_of(member).number}"' for member in (1001, 1003))
    return f"""[[gift]]
community = "{VALLEY.code}"
producer = "{point_of(1002, feeds_in=True).number}"
consumers = [{recipients}]
from = {days.start}
""".encode()


def oemag_file(month: Period) -> bytes:
    return f'[oemag_price]  # invented, not OeMAG\'s\n{month.start:%Y-%m} = "6.2"\n'.encode()


def bank_file() -> bytes:
    return f"""[bank]
payout_threshold_eur = "200"
provider_name = "IT Musterland GmbH"
provider_iban = "{iban(2)}"
""".encode()


def member_list(days: Period, points: Sequence[Point] = POINTS) -> bytes:
    points = sorted(points, key=lambda point: point.number)
    rows = [_member_row(point, club, days) for point in points for club in point.site.factors]
    return output.render(list(rows[0]), rows, "csv")


def _member_row(point: Point, club: Club, days: Period) -> dict[str, object]:
    site = point.site
    home = next(iter(site.factors))
    plant = site.plant if point.feeds_in else None
    return {
        "member": site.number,
        "name": site.name,
        "email": f"mitglied{site.number}@example.org",
        "street": site.street,
        "postcode": home.postcode,
        "town": home.town,
        "iban": iban(site.number),
        "uid": _uid(site.number) if site.has_uid else "",
        "metering_point": point.number,
        "direction": point.direction,
        "community": club.code,
        "tariff": _tariff(point, club),
        "active_from": days.start,
        "active_to": None,
        "factor": site.factors[club],
        "plant": plant and plant.kind,
        "capacity_kw": plant and plant.capacity_kw,
        "tax_status": plant and plant.tax_status,
    }
