"""The jobs that import energy data, keep the books and steer factors."""

from datetime import date
from functools import partial
from typing import Annotated

import msgspec
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from msgspec import Meta

from billing.factors.proposal import Wishes
from core import filestore
from core.days import Period
from core.errors import Refused
from invoices.models import Document
from invoices.rows import document_row
from members.models import Community
from staff.jobs.registry import Arguments, Outcome, Run, job_kind

# Use cases are imported inside the jobs: every command loads this module, and must start fast.

Sha256 = Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]


class StoredFile(Arguments):
    name: str
    sha256: Sha256  # in the file store


class CloseMonth(Arguments):
    month: Annotated[str, Meta(pattern=r"^20[0-9]{2}-(0[1-9]|1[0-2])\Z")]
    dry_run: bool = False
    accept_reason: str | None = None
    no_mail: bool = False


class CloseYear(Arguments):
    year: Annotated[int, Meta(ge=2000, le=2099)]


class ChargeFees(Arguments):
    on: date | None = None
    no_mail: bool = False


class ImportEnergy(Arguments):
    files: Annotated[list[StoredFile], Meta(min_length=1)]
    confirmed: bool = False
    dry_run: bool = False


class ImportBank(Arguments):
    files: Annotated[list[StoredFile], Meta(min_length=1)]
    account: str = ""
    dry_run: bool = False


class SuggestFactors(Arguments):
    wishes: Wishes


class ApplyFactors(Arguments):
    proposal: int  # the id of the job that made it


@job_kind("settle", gettext_lazy("Settle days"))
def settle(run: Run, arguments: Arguments) -> Outcome:
    from allocation.findings import day_warnings
    from billing import settlement, waiting, wishedgifts

    wishedgifts.fulfil_wishes()
    days: dict[int, list[date]] = {}
    for community_id, batch in settlement.batches(today=run.today, community=run.community):
        days.setdefault(community_id, []).extend(batch)
    count = settlement.settle(today=run.today, community=run.community, progress=run.step(_("Settling")))
    communities = Community.objects.filter(pk__in=days)
    warnings = [warning for each in communities for warning in day_warnings(each, days[each.pk])]
    warnings += [str(wait) for wait in waiting.waiting_days() if run.community in (None, wait.community)]
    line = ngettext("%(count)d day settled.", "%(count)d days settled.", count) % {"count": count}
    return Outcome([line], warnings, data={"days": count})


@job_kind("close_month", gettext_lazy("Month close"), CloseMonth)
def close_month(run: Run, arguments: CloseMonth) -> Outcome:
    from billing import closing

    month = Period.month_of(date.fromisoformat(f"{arguments.month}-01"))
    communities = [run.community] if run.community else list(closing.communities_to_close(month))
    closed = closing.close_months(
        communities,
        month,
        today=run.today,
        accept_reason=arguments.accept_reason,
        user=run.user,
        dry_run=arguments.dry_run,
        no_mail=arguments.no_mail,
        progress=run.step(_("Closing")),
    )
    outcome = _issued(closed.issued, dry_run=arguments.dry_run)
    outcome.warnings, outcome.problems = closed.warnings, [str(wait) for wait in closed.held]
    outcome.data["held_for"] = sorted({wait.cause for wait in closed.held})
    if not arguments.dry_run:
        documents = Document.objects.filter(month=month.start, community__in=communities)
        _render_and_mail(run, documents)
    return outcome


@job_kind("close_year", gettext_lazy("Year close"), CloseYear)
def close_year(run: Run, arguments: CloseYear) -> Outcome:
    from billing import yearclose

    outcome, year = Outcome(), arguments.year
    for community in [run.community] if run.community else Community.objects.all():
        try:
            yearclose.close_year(community, year, today=run.today)
        except Refused as refusal:
            outcome.problems = list(dict.fromkeys([*outcome.problems, str(refusal)]))
        else:
            line = _("%(community)s: %(year)d is closed.")
            outcome.lines.append(line % {"community": community.code, "year": year})
    return outcome


@job_kind("charge_fees", gettext_lazy("Charge membership fees"), ChargeFees, operator_only=True)
def charge_fees(run: Run, arguments: ChargeFees) -> Outcome:
    from billing.fees import charging

    issued, problems = charging.charge_fees(
        arguments.on or run.today, today=run.today, no_mail=arguments.no_mail
    )
    documents = Document.objects.filter(pk__in=[document.pk for document in issued])
    _render_and_mail(run, documents)
    outcome = _issued(issued, dry_run=False)
    outcome.problems = problems
    return outcome


@job_kind("verify", gettext_lazy("Verify the books"), operator_only=True)
def verify(run: Run, arguments: Arguments) -> Outcome:
    from billing import verification

    faults = [str(fault) for fault in verification.verify(run.step(_("Verifying")))]
    return Outcome([] if faults else [_("The books are in order.")], problems=faults)


@job_kind("import_energy", gettext_lazy("Import of energy data"), ImportEnergy, reaches_beyond=True)
def import_energy(run: Run, arguments: ImportEnergy) -> Outcome:
    from core.inputs import InputFile
    from meteringpoints import importing, merging

    summary = importing.import_energy(
        [InputFile(file.name, partial(filestore.read, file.sha256)) for file in arguments.files],
        now=timezone.now(),
        community=run.community,
        within=run.within,
        confirmed=arguments.confirmed,
        dry_run=arguments.dry_run,
        progress=run.step(_("Importing energy data")),
    )
    counts = ("imported", "repeated", "new", "changed", "unchanged", "ignored")
    data = {name: getattr(summary, name) for name in counts} | {
        "first_day": summary.period.start if summary.period else None,
        "last_day": summary.period.last_day if summary.period else None,
        "needs_confirmation": any(isinstance(each, merging.NeedsConfirmation) for each in summary.refused),
    }
    return Outcome(summary.lines(), summary.notes(), [str(refusal) for refusal in summary.refused], data)


@job_kind("import_bank", gettext_lazy("Import of bank statements"), ImportBank, operator_only=True)
def import_bank(run: Run, arguments: ImportBank) -> Outcome:
    from banking.statements.importing import import_statements
    from core.inputs import InputFile

    imported = import_statements(
        [InputFile(file.name, partial(filestore.read, file.sha256)) for file in arguments.files],
        today=run.today,
        account=arguments.account,
        user=run.user,
        dry_run=arguments.dry_run,
    )
    problems = [str(refusal) for refusal in imported.refusals]
    return Outcome([imported.summary], imported.warnings, problems, {"entries": imported.rows})


@job_kind("suggest_factors", gettext_lazy("Proposal of factors"), SuggestFactors)
def suggest_factors(run: Run, arguments: SuggestFactors) -> Outcome:
    from billing.factors import suggesting

    found = suggesting.suggest_factors(
        arguments.wishes,
        today=run.today,
        community=run.community,
        progress=run.step(_("Working out factors")),
    )
    return Outcome(found.lines, found.warnings, data=msgspec.to_builtins(found.proposal))


@job_kind("apply_factors", gettext_lazy("Applying a proposal of factors"), ApplyFactors)
def apply_factors(run: Run, arguments: ApplyFactors) -> Outcome:
    from billing.factors import applying
    from staff import proposals
    from staff.models import Job

    requests = applying.apply_proposal(
        proposals.proposal_of(Job.objects.get(pk=arguments.proposal, community=run.community)),
        today=run.today,
        community=run.community,
        user=run.user,
        progress=run.step(_("Opening requests")),
    )
    line = ngettext(
        "%(count)d request to the grid operator opened.",
        "%(count)d requests to the grid operator opened.",
        len(requests),
    )
    return Outcome([line % {"count": len(requests)}], data={"grid_requests": [each.pk for each in requests]})


def _issued(documents: list[Document], *, dry_run: bool) -> Outcome:
    count = len(documents)
    if dry_run:
        line = ngettext("%(count)d document would be issued.", "%(count)d documents would be issued.", count)
    else:
        line = ngettext("%(count)d document issued.", "%(count)d documents issued.", count)
    # A preview's ids and numbers were rolled back.
    rows = [
        document_row(each) | ({"id": None, "number": None} if dry_run else {"id": each.pk})
        for each in documents
    ]
    return Outcome([line % {"count": count}], data={"documents": rows})


def _render_and_mail(run: Run, documents: QuerySet[Document]) -> None:
    from invoices import files, mailing
    from members.mailsending import send_due

    files.render_missing(documents, run.step(_("Writing PDFs")))
    run.step(_("Sending mails"))
    mailing.mail_documents(documents)
    send_due(timezone.now())
