"""Invented contents, one for each kind of document."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from core.days import Period
from core.units import CENT, round_to
from invoices.content import (
    AccountExtract,
    Content,
    Day,
    Kind,
    Line,
    Movement,
    Note,
    Part,
    Party,
    PointSheet,
    Reference,
    Statement,
    TopUp,
    Vat,
)
from tariffs.charges import Charge, Tax
from tariffs.charges import Kind as For

FIRST, LAST = date(2026, 1, 1), date(2026, 1, 31)
HOUSE, ROOF = "AT0080000801000000000000000012345", "AT0080000801000000000000000067890"
COMMUNITY = Party(
    "EEG Musterland RID-7",
    "Hauptplatz 1",
    "8010",
    "Graz",
    "office@example.org",
    "+43 316 000000",
    "ATU13585627",
    "1234567890",
)
MEMBER = Party("Maria Musterfrau", "Lindenweg 12/3", "8020", "Graz", "maria@example.org")
FIRM = Party(
    "Muster Holzbau GmbH",
    "Werkstraße 4",
    "8160",
    "Weiz",
    "firma@example.org",
    "+43 3172 0000",
    "ATU12345675",
    "FN 123456a",
)
NOTES = {
    Tax.EXEMPT: "Umsatzsteuerfrei: Die Gemeinschaft ist Kleinunternehmerin (§ 6 Abs. 1 Z 27 UStG).",
    Tax.OUTSIDE: "Nicht umsatzsteuerbar.",
    Tax.PRIVATE: "Lieferung eines Kleinunternehmers, steuerfrei nach § 6 Abs. 1 Z 27 UStG.",
    Tax.REVERSE_CHARGE: "Die Steuerschuld geht auf den Leistungsempfänger über (§ 19 Abs. 1d UStG).",
    Tax.FARMER: "Es gilt der Durchschnittssteuersatz von 13 % nach § 22 UStG.",
}


def line(kind, quantity, price_ct, tax=Tax.STANDARD, *, point=HOUSE, name="", first=FIRST, last=LAST):
    percent = Decimal({Tax.STANDARD: 20, Tax.FARMER: 13}.get(tax, 0))
    charge = Charge(kind, Decimal(price_ct), tax, percent, name)
    amount_eur = round_to(Decimal(quantity) * charge.unit_price_ct / 100, CENT)
    return Line(point, charge, first, last, Decimal(quantity), amount_eur)


def part(*lines):
    rates = sorted({line.charge.vat_percent for line in lines} - {0})
    nets = [sum(line.amount_eur for line in lines if line.charge.vat_percent == rate) for rate in rates]
    vat = (Vat(rate, net, round_to(net * rate / 100, CENT)) for rate, net in zip(rates, nets, strict=True))
    return Part(lines, tuple(vat))


def sheet(point, shared_kwh, price_ct="11.626", gifted_percent=0):
    """A January whose days add up to `shared_kwh`."""
    weights = [3 + index * 7 % 5 + index % 3 for index in range(31)]
    total_ukwh = shared_kwh * 1_000_000
    shares = [total_ukwh * weight // sum(weights) for weight in weights]
    shares[-1] += total_ukwh - sum(shares)
    feeds_in, price = point == ROOF, Decimal(price_ct)
    gross_ct = price - Decimal("1.2") if feeds_in else -(price + 1) * Decimal("1.2")
    days = tuple(
        Day(
            day,
            ukwh + total_ukwh * (2 + day.day % 4) // 100,
            ukwh,
            ukwh * gifted_percent // 100,
            price,
            int(ukwh * gross_ct / 100),
        )
        for day, ukwh in zip(Period.month_of(FIRST), shares, strict=True)
    )
    return PointSheet(point, feeds_in, "Lindenweg 12, 8020 Graz", ("Regional Flex",), (100,), days)


def content(invoice=(), credit=(), blocked=(), **changes):
    statement = Statement(part(*invoice), part(*credit), part(*blocked))
    taxes = {line.charge.tax for line in (*invoice, *credit)}
    closing_eur = 130 - statement.total_eur
    movements = (Movement("Einzahlungen", Decimal(50)), Movement("Strom und Gebühren", -statement.total_eur))
    sample = Content(
        kind=Kind.INVOICE,
        number="RID7-2026-00042",
        issued_on=date(2026, 2, 5),
        first_day=FIRST,
        last_day=LAST,
        community=COMMUNITY,
        member=MEMBER,
        member_number="1007",
        statement=statement,
        notes=tuple(Note(tax, text) for tax, text in NOTES.items() if tax in taxes),
        account=AccountExtract(
            Decimal(80), movements, closing_eur, closing_eur - 2, statement.blocked.net_eur
        ),
        top_up=TopUp("Musterland Treuhand", "AT611904300234573201", "RF861007"),
    )
    return replace(sample, **changes)


def bought(kwh, point=HOUSE):
    return [line(For.ENERGY, kwh, "11.626", point=point), line(For.SERVICE_FEE, kwh, 1, point=point)]


def with_vat():
    return content(bought(150), sheets=(sheet(HOUSE, 150),))


def exempt(*more, **changes):
    lines = [line(For.ENERGY, 150, "9.95", Tax.EXEMPT), line(For.SERVICE_FEE, 150, "1.2", Tax.EXEMPT), *more]
    return content(lines, sheets=(sheet(HOUSE, 150, "9.95"),), **changes)


def with_pool():
    return exempt(line(For.POOL, 150, "1.99", Tax.EXEMPT))


def with_reserve():
    return exempt(blocked=[line(For.BLOCKED, 150, "1.99", Tax.OUTSIDE)])


def prosumer():
    invoice = [
        *bought(150),
        line(For.BASE_FEE, "0.516", 250, first=date(2026, 1, 16)),
        line(For.EXTRA, 150, 1, Tax.OUTSIDE, name="Gemeinschaftsfonds"),
        line(For.SERVICE_FEE, 600, 1, point=ROOF),
    ]
    credit = [line(For.FEED_IN, 600, "8.4485", Tax.PRIVATE, point=ROOF)]
    return content(invoice, credit, sheets=(sheet(HOUSE, 150), sheet(ROOF, 600, "8.4485")))


def farmer():
    credit = [line(For.FEED_IN, 2000, 10, Tax.FARMER, point=ROOF)]
    return content([line(For.SERVICE_FEE, 2000, 1, point=ROOF)], credit, sheets=(sheet(ROOF, 2000, 10),))


def reverse_charge():
    credit = [line(For.FEED_IN, 123456, 10, Tax.REVERSE_CHARGE, point=ROOF)]
    return content(credit=credit, member=FIRM, sheets=(sheet(ROOF, 123456, 10),))


def gift():
    lines = [*bought(90), line(For.GIFT_RECEIVED, 60, 0), line(For.GIFT_SERVICE_FEE, 60, 2)]
    return content(lines, sheets=(sheet(HOUSE, 150, gifted_percent=40),))


def reversing(original, kind, **changes):
    return content(
        kind=kind,
        number="RID7-2026-00077",
        issued_on=date(2026, 3, 5),
        reverses=original.statement,
        refers_to=(Reference(original.number, original.issued_on),),
        reason="Der Netzbetreiber hat Messwerte berichtigt.",
        notes=original.notes,
        **changes,
    )


def correction():
    return reversing(with_vat(), Kind.CORRECTION, invoice=bought(200), sheets=(sheet(HOUSE, 200),))


def cancellation():
    return reversing(farmer(), Kind.CANCELLATION, account=None)


def fee():
    year_end = date(2026, 12, 31)
    items = [
        (1, 1200, "Mitgliedsbeitrag 2026", HOUSE),
        (9, -100, "Anrechnung aus 2025", HOUSE),
        (1, 0, "Freikontingent", ROOF),
    ]
    lines = [
        line(For.MEMBERSHIP_FEE, count, price_ct, Tax.OUTSIDE, point=point, name=name, last=year_end)
        for count, price_ct, name, point in items
    ]
    return content(lines, kind=Kind.FEE, issued_on=FIRST, last_day=year_end, account=None)


def crowded():
    """Thirty points, long names with markup in them, and a total of five digits."""
    points = [f"AT00800008010WMWMWMWMWMWMWMWM{index:04d}" for index in range(30)]
    name = "Šťastný & Söhne <b>Wasser</b>- und Abwasserverband der Gemeinden im oberen Mustertal " * 2
    return content(
        [charge for point in points for charge in bought(4000, point)],
        blocked=[line(For.BLOCKED, 4000, "1.99", Tax.OUTSIDE, point=point) for point in points[:2]],
        number="MUSTERLAND-RID-140-2026-000042",
        member=replace(
            FIRM,
            name=name,
            street="Straße der Erneuerbaren Energie 123/Stiege 4/Tür 56",
            town="Sankt Muster am Langen See",
            email="rechnungseingang.und.buchhaltung@abwasserverband.example.org",
        ),
        community=replace(
            COMMUNITY, name='Erneuerbare-Energie-Gemeinschaft "Oberes Mustertal" <i>Zweigverein</i> ' * 2
        ),
        sheets=(sheet(points[0], 4000),),
    )


KINDS = (
    with_vat,
    with_pool,
    with_reserve,
    prosumer,
    farmer,
    reverse_charge,
    gift,
    correction,
    cancellation,
    fee,
    crowded,
)
