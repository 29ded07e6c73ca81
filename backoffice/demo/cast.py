"""Who takes part in the demo. Every name, place and number is invented."""

from dataclasses import dataclass
from enum import StrEnum

GRID_OPERATOR = "AT009999"


@dataclass(frozen=True)
class Club:
    code: str
    name: str
    partner_id: str
    town: str
    postcode: str
    vat_status: str
    rid: int | None = None  # none for the BEG

    @property
    def ec_id(self) -> str:
        return f"{GRID_OPERATOR}00000{self.partner_id}{1:012d}"


class Use(StrEnum):
    HOUSEHOLD = "household"
    HEAT_PUMP = "heat pump"
    DAIRY = "dairy"
    OFFICE = "office"
    BAKERY = "bakery"


@dataclass(frozen=True)
class Plant:
    kind: str
    capacity_kw: int
    tax_status: str = "private"


@dataclass(frozen=True)
class Site:
    """A member. With both a use and a plant, the plant serves the site first and feeds in its surplus."""

    number: int
    name: str
    street: str
    factors: dict[Club, int]
    use: Use | None = None
    yearly_kwh: int = 0
    plant: Plant | None = None
    has_uid: bool = False
    prefers_flex: bool = False  # in the branch club


@dataclass(frozen=True)
class Point:
    site: Site
    feeds_in: bool

    @property
    def number(self) -> str:
        return f"{GRID_OPERATOR}{self.site.number:024d}{1 + self.feeds_in}"

    @property
    def direction(self) -> str:
        return "generation" if self.feeds_in else "consumption"


VALLEY = Club("rid-12", "EEG Musterland, Zweigverein Sonnbach", "RC900012", "Sonnbach", "8991", "liable", 12)
HILL = Club(
    "rid-27", "EEG Musterland, Zweigverein Lindegg", "RC900027", "Lindegg am Berg", "8992", "exempt", 27
)
BEG = Club("beg", "BEG Musterland", "CC900001", "Musterstadt", "8990", "liable")
CLUBS = (VALLEY, HILL, BEG)

SITES = (
    Site(1001, "Anna Gruber", "Kirchweg 4", {VALLEY: 100}, Use.HOUSEHOLD, 3400),
    Site(1002, "Josef und Maria Pöltl", "Am Anger 11", {VALLEY: 100}, Use.HOUSEHOLD, 4200, Plant("pv", 10)),
    Site(1003, "Selin Yıldız", "Bachgasse 2/5", {VALLEY: 100}, Use.HOUSEHOLD, 1900),
    Site(1004, "Biohof Köberl", "Hofweg 1", {VALLEY: 100}, Use.DAIRY, 21000, Plant("pv", 48, "farmer")),
    Site(1005, "Gemeinde Sonnbach", "Hauptplatz 1", {VALLEY: 60, BEG: 40}, Use.OFFICE, 26000),
    Site(1006, "Bäckerei Süß GmbH", "Marktstraße 8", {VALLEY: 50, BEG: 50}, Use.BAKERY, 38000, has_uid=True),
    Site(1007, "Lukas Hofer", "Lindenallee 17", {HILL: 100}, Use.HOUSEHOLD, 3800, Plant("pv", 18)),
    Site(1008, "Theresa Größl", "Bergstraße 23", {HILL: 100}, Use.HOUSEHOLD, 2600),
    Site(1009, "Familie Novak", "Wiesenring 6", {HILL: 70, BEG: 30}, Use.HEAT_PUMP, 8500, prefers_flex=True),
    Site(1010, "Franz Leitner", "Waldrand 3", {HILL: 100}, Use.HOUSEHOLD, 3000),
    Site(1011, "Miriam Auer", "Ringstraße 40/12", {BEG: 100}, Use.HOUSEHOLD, 2300),
    Site(
        1012,
        "Windkraft Hochleiten GmbH",
        "Almweg 9",
        {BEG: 100},
        None,
        0,
        Plant("wind", 60, "business"),
        True,
    ),
)
APPLICANTS = (
    ("Katharina", "Moser", "Mühlgasse 7"),
    ("Emir", "Hodžić", "Feldweg 12"),
    ("Walter", "Brandstätter", "Schulstraße 3"),
)
POINTS = (
    *(Point(site, feeds_in=False) for site in SITES if site.use),
    *(Point(site, feeds_in=True) for site in SITES if site.plant),
)


def points_of(club: Club) -> list[Point]:
    return [point for point in POINTS if club in point.site.factors]


def point_of(member: int, *, feeds_in: bool = False) -> Point:
    return next(point for point in POINTS if (point.site.number, point.feeds_in) == (member, feeds_in))
