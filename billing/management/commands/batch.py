from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from banking import transit
from banking.models import Batch
from billing.payments import batches
from billing.payments.rows import COLUMNS, item_rows, next_step, notice_warning
from core import commands
from core.days import vienna_today
from core.errors import Refused
from core.units import rounded_eur
from members.models import Member

_WITHOUT_ID = ("list", "draft-payouts", "draft-debits")


class Command(commands.Command):
    help = "Draft, review, release and cancel SEPA batches, and write their files."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=[*_WITHOUT_ID, "show", "remove", "release", "file", "cancel"])
        parser.add_argument("id", nargs="?", metavar="ID", help="the batch, as `list` names it")
        parser.add_argument(
            "--member", action="append", metavar="NUMBER", help="draft-payouts: pay only this member"
        )
        parser.add_argument("--item", type=int, metavar="N", help="remove: the payment, as `show` names it")

    def run(self, **options: Any) -> None:
        action, today = options["action"], vienna_today()
        if action == "list":
            self._list()
        elif action == "draft-payouts":
            members = [_member(number) for number in options["member"] or []]
            self._drafted(batches.draft_payouts(today=today, members=members))
        elif action == "draft-debits":
            self._drafted(batches.draft_debits(today=today))
        elif action == "file":
            batch = _batch(options["id"])
            path = options["output"] or Path(batch.file_name)
            path.write_bytes(batches.file_for_bank(batch, today=today))
            self.say(_("Written to %(path)s.") % {"path": path})
            if warning := notice_warning(batch):
                self.say(warning)
        else:
            self._change(action, _batch(options["id"]), options["item"])

    def _change(self, action: str, batch: Batch, item_id: int | None) -> None:
        if item_id is not None and action != "remove":
            raise Refused(_("--item goes with `remove` only."))
        if action == "release":
            batches.release(batch, now=timezone.now())
        elif action == "cancel":
            transit.cancel(batch, today=vienna_today())
        elif action == "remove":
            item = batch.items.filter(pk=item_id or 0).first()
            if item is None:
                raise Refused(_("Name a payment of this batch with --item."))
            transit.remove(item, today=vienna_today())
        batch.refresh_from_db()
        self.print_rows(COLUMNS, item_rows(batches.items_of(batch)))
        self._describe(batch)
        if action == "release" and batch.state == Batch.State.CANCELLED:
            raise Refused(_("None of the payments is still due, so the batch is called off."))

    def _drafted(self, drafted: batches.Drafted) -> None:
        self.print_rows(COLUMNS, item_rows(drafted.items))
        if drafted.batch:
            self._describe(drafted.batch)
        else:
            self.say(_("There is nothing to put into a batch."))

    def _describe(self, batch: Batch) -> None:
        self.say(f"{batch}: {batch.get_state_display()}. {next_step(batch)}".strip())

    def _list(self) -> None:
        columns = ["id", "kind", "state", "due_on", "payments", "amount_eur"]
        found = transit.with_totals(Batch.objects.order_by("pk"))
        rows = found.values_list("message_id", "kind", "state", "due_on", "payments", "total_ueur")
        self.print_rows(
            columns, [dict(zip(columns, (*row[:-1], rounded_eur(row[-1])), strict=True)) for row in rows]
        )


def _batch(message_id: str | None) -> Batch:
    if batch := Batch.objects.filter(message_id__iexact=(message_id or "").strip()).first():
        return batch
    raise Refused(_("Name a batch by its ID. `teilstrom batch list` shows them."))


def _member(number: str) -> Member:
    if member := Member.objects.filter(number=number).first():
        return member
    raise Refused(_("There is no member %(number)s.") % {"number": number})
