"""Which grid operator a metering point belongs to, and in which grid area."""

from typing import NamedTuple

from meteringpoints.models import GridArea, GridOperator


class Named(NamedTuple):
    name: str
    area: str  # blank if it is not known


_LARGE = {
    "AT001000": Named("Wiener Netze", GridArea.WIEN),
    "AT002000": Named("Netz Niederösterreich", GridArea.NIEDEROESTERREICH),
    "AT003000": Named("Netz Oberösterreich", GridArea.OBEROESTERREICH),
    "AT003100": Named("Linz Netz", GridArea.LINZ),
    "AT004000": Named("Salzburg Netz", GridArea.SALZBURG),
    "AT005000": Named("TINETZ", GridArea.TIROL),
    "AT005100": Named("IKB", GridArea.INNSBRUCK),
    "AT006000": Named("Vorarlberger Energienetze", GridArea.VORARLBERG),
    "AT007000": Named("Kärnten Netz", GridArea.KAERNTEN),
    "AT007100": Named("Energie Klagenfurt", GridArea.KLAGENFURT),
    "AT008000": Named("Energienetze Steiermark", GridArea.STEIERMARK),
    "AT008100": Named("Stromnetz Graz", GridArea.GRAZ),
    "AT009000": Named("Netz Burgenland", GridArea.BURGENLAND),
}


class GridOperators:
    """The large operators and those that staff have named, read once."""

    def __init__(self) -> None:
        self._known = dict(_LARGE)
        for row in GridOperator.objects.all():
            self._known[row.code] = Named(row.name, row.area or self.of(row.code).area)

    def of(self, number: str) -> Named:
        """For a point's number or an operator's ID. An unknown operator goes by its ID."""
        code = number[:8]
        return self._known.get(code) or Named(code, "")


def grid_operator_name(number: str) -> str:
    return GridOperators().of(number).name
