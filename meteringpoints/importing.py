"""Imports energy data from any mix of reports, XML messages, plain tables and zips of them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

from django.db import transaction
from django.utils.translation import gettext as _

from core.days import Period, list_days
from core.errors import BadFile, Refused
from core.inputs import InputFile, archive_members
from core.progress import Progress, no_progress
from core.tables import read_sheets
from core.xmlfiles import is_xml, parse_xml
from members.models import Community
from meteringpoints.addressing import Addressees
from meteringpoints.deliveries import BYTES_AT_ONCE, MESSAGES_AT_ONCE, Arrival, Stored, store_all
from meteringpoints.models import Participation
from meteringpoints.readers.consumption_record import is_simulated, read_consumption_record
from meteringpoints.readers.report import is_report, read_report
from meteringpoints.readers.table import is_table, read_table
from meteringpoints.readings import Readings, Source


@dataclass
class Summary:
    """`imported` and `repeated` count files; `new`, `changed`, `unchanged` and `ignored` count values."""

    imported: int = 0
    repeated: int = 0
    refused: list[Refused] = field(default_factory=list)
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    ignored: int = 0
    period: Period | None = None
    unknown_points: set[str] = field(default_factory=set)
    outside_participation: dict[str, set[date]] = field(default_factory=lambda: defaultdict(set))
    warnings: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # with their files

    def add(self, name: str, stored: Stored, warnings: Sequence[str]) -> None:
        if stored.repeated:
            self.repeated += 1
            return
        self.imported += 1
        self.new += stored.new
        self.changed += stored.changed
        self.unchanged += stored.unchanged
        self.ignored += stored.ignored
        if stored.period:
            so_far = self.period or stored.period
            self.period = Period(min(so_far.start, stored.period.start), max(so_far.end, stored.period.end))
        self.unknown_points.update(stored.unknown_points)
        for point, days in stored.outside_participation.items():
            self.outside_participation[point].update(days)
        for warning in (*warnings, *stored.warnings):
            self.warnings[warning].append(name)

    def lines(self) -> list[str]:
        files = _("Files: %(imported)d imported, %(repeated)d known already, %(refused)d refused.")
        lines = [files % (vars(self) | {"refused": len(self.refused)})]
        if self.period:
            values = _(
                "Values for %(period)s: %(new)d new, %(changed)d changed, %(unchanged)d unchanged, "
                "%(ignored)d outranked by stored ones."
            )
            lines.append(values % vars(self))
        return lines

    def notes(self) -> list[str]:
        notes = []
        if self.unknown_points:
            title = _("Unknown metering points, whose values are kept for later:")
            notes.append("\n  ".join([title, *sorted(self.unknown_points)]))
        if self.outside_participation:
            unused = [f"{point}: {list_days(days)}" for point, days in self.outside_participation.items()]
            notes.append(
                "\n  ".join([_("Values that no participation uses, kept for later:"), *sorted(unused)])
            )
        for warning, names in self.warnings.items():
            files = names[0] if len(names) == 1 else _("%(count)d files") % {"count": len(names)}
            notes.append(_("Warning: %(warning)s") % {"warning": f"{files}: {warning}"})
        return notes


def import_energy(
    files: Sequence[InputFile],
    *,
    now: datetime,
    community: Community | None = None,
    confirmed: bool = False,
    dry_run: bool = False,
    within: Collection[int] | None = None,
    progress: Progress = no_progress,
) -> Summary:
    """Each file is stored whole or not at all, and a refused one does not stop the others.

    `confirmed` lets a report replace values that came by XML. An upload is `InputFile.of(name, content)`.
    With `within`, only the communities with these ids are reached, and points of others count as unknown.
    """
    summary, addressees = Summary(), Addressees(community, within)
    batch = _Batch(summary, partial(store_all, now=now, confirmed=confirmed, keep_files=not dry_run))
    waiting, done = list(reversed(files)), 0
    with transaction.atomic() if dry_run else nullcontext():
        while waiting:
            progress(done, done + len(waiting))
            file = waiting.pop()
            try:
                content = file.read()
                if members := archive_members(file, content):
                    waiting += reversed(members)
                    continue
                readings, warnings = _read(file.name, content)
                batch.add(Arrival(file.name, content, readings, addressees.of(file.name, readings)), warnings)
            except Refused as refusal:
                summary.refused.append(refusal)
            done += 1
        batch.flush()
        if dry_run:
            transaction.set_rollback(True)
    if within is not None:
        ours = Participation.objects.filter(community__in=within).values_list("point__number", flat=True)
        for number in summary.outside_participation.keys() - set(ours):
            del summary.outside_participation[number]
            summary.unknown_points.add(number)
    progress(done, done)
    return summary


class _Batch:
    """Stores messages many at a time, which is several times faster, and any other file by itself."""

    def __init__(self, summary: Summary, store: Callable[[list[Arrival]], list[Stored]]) -> None:
        self._summary, self._store_all = summary, store
        self._waiting: list[tuple[Arrival, list[str]]] = []
        self._bytes = 0

    def add(self, arrival: Arrival, warnings: list[str]) -> None:
        if arrival.readings.source != Source.XML:
            self.flush()
            self._store([(arrival, warnings)])
            return
        self._waiting.append((arrival, warnings))
        self._bytes += len(arrival.content)
        if len(self._waiting) >= MESSAGES_AT_ONCE or self._bytes >= BYTES_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            self._store(self._waiting)
        self._waiting, self._bytes = [], 0

    def _store(self, files: list[tuple[Arrival, list[str]]]) -> None:
        try:
            outcomes = self._store_all([arrival for arrival, _warnings in files])
        except Refused as refusal:
            if len(files) == 1:
                self._summary.refused.append(refusal)
            else:
                for file in files:
                    self._store([file])
            return
        for (arrival, warnings), stored in zip(files, outcomes, strict=True):
            self._summary.add(arrival.name, stored, warnings + _warn_of_use(arrival.community, stored))


def _read(name: str, content: bytes) -> tuple[Readings, list[str]]:
    """What the file delivers, and warnings beyond its reader's. The content tells the format."""
    if is_xml(content):
        root = parse_xml(name, content)
        readings = read_consumption_record(name, root)
        if is_simulated(root):
            return readings, [_("Marked as a test (DocumentMode SIMU), but imported like real data.")]
        return readings, []
    sheets = read_sheets(name, content, prefer="Energiedaten")
    for sheet in sheets:
        if is_report(sheet) or is_table(sheet):
            readings = read_report(name, sheet) if is_report(sheet) else read_table(name, sheet)
            left_out = _(
                "The sheet “%(title)s” was not read. Save each table of readings as a file of its own."
            )
            return readings, [left_out % {"title": s.title} for s in sheets if is_report(s) or is_table(s)]
    cause = _(
        "This is no report of the EDA portal, no ConsumptionRecord, and no table with the columns "
        "metering_point, start and kwh."
    )
    raise BadFile(name, "", cause)


def _warn_of_use(community: Community | None, stored: Stored) -> list[str]:
    if community or not stored.outside_participation:
        return []
    return [
        _('A plain table serves only communities with allocation = "own", on the days of a participation.')
    ]
