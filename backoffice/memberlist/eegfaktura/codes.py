"""Finds our community and tariff for each row, since the workbooks do not know our codes."""

from django.utils.translation import gettext as _

from backoffice.memberlist.options import Notes, Options
from backoffice.memberlist.reading import Row, filled
from core.errors import Refused
from core.headers import fold
from members.models import Community
from meteringpoints.models import MeteringPoint
from tariffs.models import Tariff


def set_communities(rows: list[Row], file_id: str, options: Options, notes: Notes) -> None:
    chosen = Community.objects.by_code(options.community) if options.community else None
    ours = dict(Community.objects.exclude(ec_id="").values_list("ec_id", "code"))
    codes: dict[str, str] = {}
    unknown = []
    for row in rows:
        ec_id = fold(row.record["ec_id"] or file_id).upper()
        if ec_id not in codes:
            codes[ec_id] = ours.get(ec_id) or (chosen.code if chosen else "")
            names = {"id": ec_id[:60] or "–", "code": codes[ec_id]}
            if ec_id and ec_id not in ours:
                unknown.append(ec_id)
            if not codes[ec_id]:
                cause = _("No community has the ID “%(id)s”. Enter it there, or choose one (--community).")
                notes.refuse(row.record, "ec_id", cause % names)
            elif ec_id in unknown[1:]:
                cause = _("“%(id)s” is a second unknown community ID. Enter each at its community.")
                notes.refuse(row.record, "ec_id", cause % names)
            elif chosen and ec_id and chosen.ec_id != ec_id:
                notes.warn(row.record, "ec_id", _("Rows with the ID “%(id)s” go to “%(code)s”.") % names)
        row.values["community"] = codes[ec_id]


def set_tariffs(rows: list[Row], options: Options, notes: Notes) -> None:
    tariffs = list(Tariff.objects.all())
    for direction, side, code in (
        (MeteringPoint.Direction.CONSUMPTION, Tariff.Side.CONSUMER, options.consumer_tariff),
        (MeteringPoint.Direction.GENERATION, Tariff.Side.PRODUCER, options.producer_tariff),
    ):
        of_side = [each for each in tariffs if each.side == side]
        known = ", ".join(each.code for each in of_side[:10]) or "–"
        fallback = _named(code, of_side) if code else of_side
        if code and len(fallback) != 1:
            cause = _("There is no tariff “%(code)s”. Known codes: %(known)s")
            raise Refused(cause % {"code": code[:60], "known": known})
        codes: dict[str, str] = {}
        for row in (row for row in rows if row.values["direction"] == direction):
            name = filled(row.record, "tariff")
            if name not in codes:
                named = _named(name, of_side)
                found = named if len(named) == 1 else fallback
                codes[name] = found[0].code if len(found) == 1 else ""
                names = {"name": name[:60] or "–", "code": codes[name], "side": side.value, "known": known}
                if not codes[name]:
                    cause = _("No one tariff fits “%(name)s”. Choose one (--%(side)s-tariff) of: %(known)s")
                    notes.refuse(row.record, "tariff", cause % names)
                elif found is fallback and (name or not code):
                    note = _("Rows like this one, with the tariff “%(name)s”, get “%(code)s”.")
                    notes.warn(row.record, "tariff", note % names)
            row.values["tariff"] = codes[name]


def _named(name: str, tariffs: list[Tariff]) -> list[Tariff]:
    by_code = [each for each in tariffs if each.code.casefold() == name.casefold()]
    return by_code or [each for each in tariffs if each.name.casefold() == name.casefold()]
