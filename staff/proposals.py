"""A proposal of factors is the result of a job, and in view of whoever may see that job."""

from datetime import date

import msgspec
from django.utils.translation import gettext as _

from billing.factors.applying import open_changes
from billing.factors.proposal import Proposal
from core.errors import Refused
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope


def proposal_of(job: Job) -> Proposal:
    if job.kind != "suggest_factors" or "data" not in job.result:
        raise Refused(_("This job holds no proposal of factors."))
    return msgspec.convert(job.result["data"], Proposal)


def start_applying(scope: Scope, job: Job, *, today: date) -> Job:
    """An outdated proposal is refused at once; the job checks again when it runs."""
    open_changes(proposal_of(job), today=today, community=job.community)
    return running.start(scope, "apply_factors", job.community, proposal=job.pk)
