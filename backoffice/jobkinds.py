from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from billing.privacy.signals import member_erased
from core import filestore
from staff.jobkinds import StoredFile
from staff.jobs.registry import Arguments, Outcome, Run, job_kind
from staff.models import Job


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
        filestore.read(arguments.file.sha256),
        options,
        today=run.today,
        dry_run=arguments.dry_run,
        user=run.user,
        within=run.within,
    )
    tallies = {name: vars(getattr(summary, name)) for name in ("members", "points", "participations")}
    return Outcome(summary.lines(), summary.warnings, data=tallies)


@receiver(member_erased)
def drop_uploaded_lists(**_signal: Any) -> None:
    """Any of them could name the member. A refused file stays, since it may also be a delivery."""
    read = Job.objects.filter(kind="import_members", state=Job.State.DONE)
    for arguments in read.values_list("arguments", flat=True):
        path = filestore.path_of(arguments["file"]["sha256"])
        transaction.on_commit(partial(path.unlink, missing_ok=True))
