"""SEPA batches: draft, review, release, download and cancel."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.access import scope_of
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from banking import notices, settling, transit
from banking.bankdays import add_banking_days
from banking.models import BankLine, Batch, BatchItem
from billing.payments import batches
from billing.payments.rows import next_step, notice_warning
from core import formats
from core.days import vienna_today
from core.downloads import attachment
from core.errors import MOST_PROBLEMS_SHOWN
from members.models import Member
from staff.scope import Scope
from staff.waiting import Item, dashboard_items

State = Batch.State
_MOST_SHOWN = 200
_OVERDUE_BANKING_DAYS = 5


class PayoutsForm(StaffForm):
    member = forms.CharField(
        label=_("member number"),
        required=False,
        help_text=_("To pay just this member all that can be paid. Leave it empty for everyone who is due."),
    )

    def clean_member(self) -> Member | None:
        number = self.cleaned_data["member"]
        member = self.scope.members().filter(number=number).first()
        if number and not member:
            raise forms.ValidationError(_("There is no member %(number)s.") % {"number": number})
        return member


class LineForm(StaffForm):
    line = forms.ModelChoiceField(BankLine.objects.none(), label=_("bank line"))

    def prepare(self) -> None:
        self.fields["line"].queryset = settling.lines_that_fit(self.subject)  # type: ignore[attr-defined]


@admin.register(Batch)
class BatchAdmin(DetailAdmin):
    menu = Menu(Section.BANK, 30, "send_money")
    change_form_template = "backoffice/batch.html"
    list_display = ["message_id", "kind", "state", "drafted_on", "due_on", "payment_count", "total"]
    list_filter = ["kind", "state"]
    search_fields = ["message_id"]
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return transit.with_totals(super().get_queryset(request))

    @admin.display(description=_("payments in a batch"))
    def payment_count(self, batch: Any) -> int:
        return batch.payments

    @admin.display(description=_("total"))
    def total(self, batch: Any) -> str:
        return formats.ueur(batch.total_ueur)

    def details(self, scope: Scope, batch: Any) -> dict[str, Any]:
        items = batch.items.select_related("member", "community")
        left_out = items.filter(state=BatchItem.State.LEFT_OUT)
        tables = [
            (_("payments in a batch"), items.exclude(state=BatchItem.State.LEFT_OUT)),
            (_("left out"), left_out),
        ]
        return {
            "facts": [
                *facts_of(batch, "kind", "state"),
                (_("total"), self.total(batch)),
                *facts_of(batch, "drafted_on", "released_on", "released_by", "due_on"),
            ],
            "may_remove": scope.can_change(BatchItem),
            "next_step": next_step(batch),
            "unannounced": set(notices.unannounced(batch).values_list("pk", flat=True)),
            "tables": [
                (title, rows.order_by("-amount_ueur", "pk")[:_MOST_SHOWN], rows.count())
                for title, rows in tables
            ],
        }

    @operation(_("Draft payouts"), form=PayoutsForm, on=LIST, intro=_("A draft moves no money."))
    def draft_payouts(self, request: HttpRequest, member: Member | None) -> HttpResponse:
        drafted = batches.draft_payouts(today=vienna_today(), members=[member] if member else [])
        return self._show(request, drafted)

    @operation(_("Draft direct debits"), on=LIST, intro=_("A draft moves no money."))
    def draft_debits(self, request: HttpRequest) -> HttpResponse:
        return self._show(request, batches.draft_debits(today=vienna_today()))

    def _show(self, request: HttpRequest, drafted: batches.Drafted) -> HttpResponse:
        if drafted.batch:
            return redirect(self.url("change", drafted.batch.pk))
        messages.info(request, _("There is nothing to put into a batch."))
        for item in drafted.items[:MOST_PROBLEMS_SHOWN]:
            messages.warning(request, f"{item}: {item.note}")
        if more := drafted.items[MOST_PROBLEMS_SHOWN:]:
            messages.warning(request, _("… and %(count)d more") % {"count": len(more)})
        return redirect(self.url("changelist"))

    @operation(
        _("Release the batch"),
        intro=_(
            "Each payment is checked again. Then the file is made, and the money is reserved or the debits "
            "are announced to the members."
        ),
        when=lambda batch: batch.state == State.DRAFT,
    )
    def release(self, request: HttpRequest, batch: Batch) -> object:
        batches.release(batch, now=timezone.now(), user=scope_of(request).user)
        if batch.state == State.CANCELLED:
            return _("None of the payments is still due, so the batch is called off.")
        return None

    @operation(
        _("Download the file"),
        intro=_("Upload it in your online banking, and only once."),
        when=lambda batch: batch.state == State.RELEASED,
    )
    def download(self, request: HttpRequest, batch: Batch) -> HttpResponse:
        content = batches.file_for_bank(batch, today=vienna_today())
        return attachment(content, batch.file_name, "application/xml")

    @operation(
        _("Choose its bank line"),
        form=LineForm,
        intro=_("For a booking that was not recognised. Offered are lines on the suspense account that fit."),
        when=lambda batch: batch.sha256 and settling.lines_that_fit(batch).exists(),
    )
    def settle(self, request: HttpRequest, batch: Batch, line: BankLine) -> None:
        settling.settle_by_hand(batch, line, scope_of(request).user)

    @operation(
        _("Call the batch off"),
        intro=_("Only if the bank does not have the file, or has confirmed that it will not carry it out."),
        when=lambda batch: batch.state in (State.DRAFT, State.RELEASED),
    )
    def cancel(self, request: HttpRequest, batch: Batch) -> None:
        transit.cancel(batch, today=vienna_today(), user=scope_of(request).user)


@admin.register(BatchItem)
class BatchItemAdmin(DetailAdmin):
    list_display = ["__str__", "batch", "purpose", "amount", "state", "note"]
    list_select_related = ["batch", "member", "community"]
    list_filter = ["state", "purpose"]
    search_fields = ["batch__message_id", "end_to_end_id", "member__number", "name", "iban"]
    ordering = ["-pk"]

    @admin.display(description=_("amount"), ordering="amount_ueur")
    def amount(self, item: BatchItem) -> str:
        return formats.ueur(item.amount_ueur)

    def details(self, scope: Scope, item: BatchItem) -> dict[str, Any]:
        return {
            "facts": [
                (_("SEPA batch"), link(item.batch)),
                (_("amount"), self.amount(item)),
                *facts_of(item, "purpose", "state", "name", "iban", "end_to_end_id", "sequence", "note"),
            ]
        }

    @operation(
        _("Take the payment out"),
        on=(ROW, SELECTION),
        intro=_("After the release, do this only for a payment that the bank has rejected."),
        when=lambda item: item.state in BatchItem.OPEN,
    )
    def remove(self, request: HttpRequest, item: BatchItem) -> HttpResponse:
        transit.remove(item, today=vienna_today(), user=scope_of(request).user)
        return redirect("admin:banking_batch_change", item.batch_id)


@dashboard_items(45)
def open_batches(scope: Scope, today: date) -> Iterator[Item]:
    for batch in scope.all(Batch).filter(state__in=[State.DRAFT, State.RELEASED]).order_by("pk"):
        url = reverse("admin:banking_batch_change", args=[batch.pk])
        name = f"{capfirst(batch.get_kind_display())} {batch}"
        if batch.due_on and today > add_banking_days(batch.due_on, _OVERDUE_BANKING_DAYS):
            text = _("%(id)s was due on %(day)s, and no statement shows it yet.")
            yield Item(text % {"id": name, "day": formats.day(batch.due_on)}, url, "error")
        elif warning := notice_warning(batch):
            yield Item(f"{name}: {warning}", url, "error")
        else:
            yield Item(f"{name}: {next_step(batch)}", url, "info" if batch.due_on else "warning")
