"""The demo's set-up file and member list."""

from schwifty import IBAN
from stdnum.at import uid

from backoffice.demo.cast import BEG, CLUBS, GRID_OPERATOR, POINTS, Club, Point
from core import output
from core.days import Period

_MARKET_PRICE_CT_BY_QUARTER = {1: "9.65", 2: "7.4", 3: "8.35", 4: "9.1"}
_NO_SUCH_BANK = "99999"


def _iban(serial: int) -> str:
    return IBAN.generate("AT", _NO_SUCH_BANK, str(serial)).compact


def _uid(serial: int) -> str:
    stem = f"U999{serial:04d}"
    return f"AT{stem}{uid.calc_check_digit(stem)}"


def _tariff(club: Club, *, feeds_in: bool) -> str:
    return ("austria-flex" if club is BEG else "regional-fix") + ("-einspeisung" if feeds_in else "")


def setup_file(days: Period) -> bytes:
    address = 'street = "Energieweg 1"\npostcode = "8990"\ntown = "Musterstadt"'
    quarters = sorted({(day.year, (day.month + 2) // 3) for day in days})
    parts = [
        "# Everything in this file is invented, the market prices included.",
        f'[operator]\nname = "Energie Musterland (erfundenes Beispiel)"\n{address}\n'
        f'email = "buero@example.org"\niban = "{_iban(1)}"',
        f'[[association]]\ncode = "musterland"\nname = "EEG Musterland"\n{address}',
        *(_community(club, serial, days) for serial, club in enumerate(CLUBS, 1)),
        *(_sheet(club, days, feeds_in=feeds_in) for club in (CLUBS[0], BEG) for feeds_in in (False, True)),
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
            f'grid_operator = "{GRID_OPERATOR}"\nrid = {club.rid}'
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
vat = [{{ from = {days.start}, status = "{club.vat_status}" }}]"""


def _sheet(club: Club, days: Period, *, feeds_in: bool) -> str:
    side = "Einspeisung" if feeds_in else "Bezug"
    if club is BEG:
        name, terms = f"Austria Flex {side} (Marktpreis erfunden)", 'markup_ct = "2"\nfloor_ct = "10"'
    else:
        name, terms = f"Regional FIX {side}", 'price_ct = "9.95"' + ("" if feeds_in else '\nreserve = "pool"')
    return f"""[[sheet]]
tariff = "{_tariff(club, feeds_in=feeds_in)}"
name = "{name}"
side = "{"producer" if feeds_in else "consumer"}"
from = {days.start}
service_fee_ct = "1"
{terms}"""


def member_list(days: Period) -> bytes:
    points = sorted(POINTS, key=lambda point: point.number)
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
        "iban": _iban(site.number),
        "uid": _uid(site.number) if site.has_uid else "",
        "metering_point": point.number,
        "direction": point.direction,
        "community": club.code,
        "tariff": _tariff(club, feeds_in=point.feeds_in),
        "active_from": days.start,
        "active_to": None,
        "factor": site.factors[club],
        "plant": plant and plant.kind,
        "capacity_kw": plant and plant.capacity_kw,
        "tax_status": plant and plant.tax_status,
    }
