from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.admin.month.ledgerwarnings import store_ledger_warnings
from invoices import finishing
from invoices.models import Document
from members.mail import Mail, send_due
from nightly.digest import queue_digests
from nightly.models import Night, Part
from nightly.steps.base import Done
from tariffs.announcing import announce_due


def announce_sheets(part: Part) -> Done:
    announced = announce_due(part.night.day)
    notes = [
        _("%(sheet)s: members who need a letter: %(count)d.")
        % {"sheet": each.sheet, "count": each.not_mailed}
        for each in announced
        if each.not_mailed
    ]
    return Done(len(announced), notes)


def plan_documents(night: Night) -> list[Part]:
    return [Part(arguments={"ids": ids}) for ids in finishing.batches(Document.objects.all())]


def finish(part: Part) -> Done:
    ids = part.arguments["ids"]
    problems = finishing.finish(ids)
    return Done(len(ids) - len(problems), problems=problems)


def send_outbox(part: Part) -> Done:
    outcomes = send_due(timezone.now())
    done = Done(outcomes[Mail.Status.SENT])
    if outcomes.total() > done.count:
        done.problems.append(_("Not every mail could be sent. The admin lists them, each with its cause."))
    return done


def send_digests(part: Part) -> Done:
    store_ledger_warnings(part.night.day)
    return send_outbox(part) if queue_digests(part.night.day) else Done()
