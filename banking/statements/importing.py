"""Imports a bank's file: all of it, or nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePath

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import ledger
from banking.models import BankAccount, BankLine, Statement
from banking.readers import read_reports
from banking.readers.payments import Payment, Report, compact
from banking.statements.balances import gaps
from banking.statements.mapping import stored_mappings
from banking.statements.storing import store
from core import filestore, formats
from core.errors import BadFile, Refused, refuse_all
from core.inputs import InputFile, archive_members
from core.units import rounded_eur
from members.models import Member, User

COLUMNS = ("day", "amount_eur", "partner", "text", "result", "member")
KNOWN = "known"
# Of a batch's items, the one that most needs attention speaks for the entry.
_RESULTS = (BankLine.State.HELD, *BankLine.POSTED)


@dataclass
class Imported:
    rows: list[dict[str, object]] = field(default_factory=list)  # one per entry, by `COLUMNS`
    warnings: list[str] = field(default_factory=list)
    refusals: list[Refused] = field(default_factory=list)

    @property
    def summary(self) -> str:
        results = [row["result"] for row in self.rows]
        known, waiting, held = map(results.count, (KNOWN, BankLine.State.WAITING, BankLine.State.HELD))
        return _(
            "Entries: %(all)d. Assigned: %(assigned)d, on the suspense account: %(waiting)d, "
            "known already: %(known)d, held as possible duplicates: %(held)d."
        ) % {
            "all": len(results),
            "assigned": len(results) - known - waiting - held,
            "waiting": waiting,
            "known": known,
            "held": held,
        }


def import_statements(
    files: Iterable[InputFile],
    *,
    today: date,
    account: str = "",
    user: User | None = None,
    dry_run: bool = False,
) -> Imported:
    """Each file stands for itself: one that is refused changes nothing and does not stop the others.

    `account` is the IBAN for files that name none.
    """
    imported = Imported()
    run = _Run(imported, today, compact(account), user, dry_run)
    if dry_run:
        with transaction.atomic():
            run.take(files)
            transaction.set_rollback(True)
    else:
        run.take(files)
    return imported


@dataclass
class _Run:
    imported: Imported
    today: date
    account: str
    user: User | None
    dry_run: bool

    def take(self, files: Iterable[InputFile]) -> None:
        before = set(gaps())
        self._take(files)
        self.imported.warnings += [str(gap) for gap in gaps() if gap not in before]

    def _take(self, files: Iterable[InputFile]) -> None:
        for file in files:
            try:
                content = file.read()
                if members := archive_members(file, content):
                    self._take(members)
                else:
                    self._import(file.name, content)
            except Refused as refusal:
                self.imported.refusals.append(refusal)

    def _import(self, name: str, content: bytes) -> None:
        reports = read_reports(name, content, stored_mappings())
        own = BankAccount.own_ibans()
        for report in reports:
            report.iban = report.iban or self.account or (own[0] if len(own) == 1 else "")
        causes = (cause for report in reports for cause in _faults(report, own, self.account))
        faults = [str(BadFile(name, "", cause)) for cause in dict.fromkeys(causes)]
        if not self.dry_run:
            refuse_all(faults)
            filestore.store(content)
        added = self._store(PurePath(name).name[-255:], filestore.digest(content), reports)

        numbers = dict(Member.objects.values_list("pk", "number"))
        entries = [entry for report in reports for entry in report.entries]
        self.imported.rows += [
            _row(entry, lines, numbers) for entry, lines in zip(entries, added, strict=True)
        ]
        self.imported.warnings += faults
        if unbooked := sum(report.unbooked for report in reports):
            cause = _("Entries left out because they are not booked yet or have no day: %(count)d")
            self.imported.warnings.append(f"{name}: {cause % {'count': unbooked}}")

    @transaction.atomic
    def _store(self, name: str, sha256: str, reports: list[Report]) -> list[list[BankLine]]:
        ledger.lock()
        if earlier := list(Statement.objects.filter(sha256=sha256).order_by("position")):
            if earlier[0].iban != reports[0].iban and not self.dry_run:
                raise BadFile(name, "", _("It was imported for %(iban)s before.") % {"iban": earlier[0].iban})
            return [[] for report in reports for _entry in report.entries]
        added = []
        for position, report in enumerate(reports):
            statement = Statement.objects.create(
                file_name=name,
                sha256=sha256,
                position=position,
                layout=report.layout,
                iban=report.iban[:34],
                number=report.number,
                first_day=report.first_day,
                last_day=report.last_day,
                opening_ueur=report.opening_ueur,
                closing_ueur=report.closing_ueur,
                imported_by=self.user,
            )
            added += store(report, statement, self.user, self.today)
        return added


def _faults(report: Report, own: list[str], chosen: str) -> Iterator[str]:
    if not report.iban:
        yield _("The file names no account. Choose one of the operator's (--account).")
    elif report.iban not in own:
        yield _(
            "The account %(iban)s is not the operator's. If it should be, add it as a bank account first."
        ) % {"iban": report.iban}
    elif chosen not in ("", report.iban):
        yield _("The file is for %(iban)s, not for %(chosen)s.") % {"iban": report.iban, "chosen": chosen}
    if foreign := sorted(report.currencies - {"EUR"}):
        yield _("Only euros can be booked, not %(currency)s.") % {"currency": ", ".join(foreign)}
    elif report.opening_ueur is not None and report.closing_ueur is not None:
        moved = sum(entry.amount_ueur for entry in report.entries)
        if report.opening_ueur + moved != report.closing_ueur:
            amounts = {"opening": report.opening_ueur, "moved": moved, "closing": report.closing_ueur}
            yield _(
                "The balances do not add up: it opens with %(opening)s and its entries come to %(moved)s, "
                "but it closes with %(closing)s."
            ) % {key: formats.ueur(amount) for key, amount in amounts.items()}


def _row(entry: Payment, lines: list[BankLine], numbers: dict[int, str]) -> dict[str, object]:
    states = {line.state for line in lines}
    members = dict.fromkeys(numbers[line.member_id] for line in lines if line.member_id)
    return {
        "day": entry.day,
        "amount_eur": rounded_eur(entry.amount_ueur),
        "partner": entry.partner_name,
        "text": entry.text or entry.reference,
        "result": next((state.value for state in _RESULTS if state in states), KNOWN),
        "member": " ".join(members),
    }
