from datetime import date
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from billing.privacy.signals import member_erased
from staff import uploadedlists
from staff.jobkinds import StoredFile
from staff.jobs.registry import Arguments, Outcome, Run, job_kind


class ImportMembers(Arguments):
    file: StoredFile
    dry_run: bool = False
    consumer_tariff: str = ""
    producer_tariff: str = ""
    active_from: date | None = None
    number_prefix: str = ""


@job_kind("import_members", _("Import of a member list"), ImportMembers, reaches_beyond=True)
def import_members(run: Run, arguments: ImportMembers) -> Outcome:
    from backoffice import memberlist

    options = memberlist.Options(
        community=run.community.code if run.community else "",
        consumer_tariff=arguments.consumer_tariff,
        producer_tariff=arguments.producer_tariff,
        active_from=arguments.active_from,
        number_prefix=arguments.number_prefix,
    )
    summary = memberlist.import_members(
        arguments.file.name,
        uploadedlists.read(arguments.file.sha256),
        options,
        today=run.today,
        dry_run=arguments.dry_run,
        user=run.user,
        within=run.within,
    )
    if not arguments.dry_run:
        uploadedlists.drop(arguments.file.sha256)
    tallies = {name: vars(getattr(summary, name)) for name in ("members", "points", "participations")}
    return Outcome(summary.lines(), summary.warnings, data=tallies)


@receiver(member_erased)
def drop_uploaded_lists(**_signal: Any) -> None:
    """Any of them could name the member."""
    transaction.on_commit(uploadedlists.drop_all)
