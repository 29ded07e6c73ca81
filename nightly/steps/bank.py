from collections.abc import Callable

from django.db.models import Q

from banking.models import BankSettings, Batch, BatchItem
from billing.payments import batches
from nightly import bankinbox
from nightly.models import Part
from nightly.steps.base import Done


def import_inbox(part: Part) -> Done:
    done = Done()
    for path in bankinbox.waiting_files():
        imported = bankinbox.import_file(path, part.night.day)
        done.count += len(imported.rows)
        done.notes += imported.warnings
        done.problems += map(str, imported.refusals)
    return done


def draft_payouts(part: Part) -> Done:
    return _draft(Batch.Kind.PAYOUTS, batches.draft_payouts, part)


def draft_debits(part: Part) -> Done:
    if not BankSettings.load().offers_mandates:
        return Done()
    return _draft(Batch.Kind.DEBITS, batches.draft_debits, part)


def _draft(kind: Batch.Kind, draft: Callable[..., batches.Drafted], part: Part) -> Done:
    """Drafts must not pile up, nor one that staff called off return on the same day."""
    today = part.night.day
    if Batch.objects.filter(Q(state=Batch.State.DRAFT) | Q(drafted_on=today), kind=kind).exists():
        return Done()
    return Done(sum(item.state == BatchItem.State.DRAFTED for item in draft(today=today).items))
