from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from backoffice.admin.statements.suspense import AssignForm
from backoffice.site.access import scope_of
from backoffice.site.bases import ReadOnlyAdmin, ScopedAdmin
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from banking.models import BankAccount, BankLine, ColumnMapping, Statement
from banking.statements import assigning
from core import formats
from core.days import vienna_today
from members.models import Community, Member

State = BankLine.State


def _euros(amount_ueur: int | None) -> str:
    return "–" if amount_ueur is None else formats.ueur(amount_ueur)


@admin.register(BankAccount)
class BankAccountAdmin(ScopedAdmin):
    menu = Menu(Section.BANK, 80, "account_balance")
    list_display = ["iban", "name"]


@admin.register(ColumnMapping)
class ColumnMappingAdmin(ScopedAdmin):
    menu = Menu(Section.BANK, 85, "view_column")
    list_display = ["name", "day", "amount"]


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BANK, 25, "description")
    list_display = ["file_name", "iban", "layout", "first_day", "last_day", "opening", "closing"]
    fields = [*list_display, "number", "imported_at", "imported_by", "sha256"]
    search_fields = ["file_name", "iban", "number"]
    ordering = ["-last_day", "-pk"]

    @admin.display(description=_("opening balance"))
    def opening(self, statement: Statement) -> str:
        return _euros(statement.opening_ueur)

    @admin.display(description=_("closing balance"))
    def closing(self, statement: Statement) -> str:
        return _euros(statement.closing_ueur)


@admin.register(BankLine)
class BankLineAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BANK, 20, "list_alt")
    list_display = ["day", "amount", "partner_name", "text", "state", "member"]
    list_select_related = ["member"]
    list_filter = ["state"]
    search_fields = ["partner_name", "partner_iban", "text", "reference", "member__number"]
    ordering = ["-day", "-pk"]
    fields = [
        *list_display, "community", "note", "partner_iban", "reference", "end_to_end_id", "mandate_id",
        "return_reason", "fee", "bank_reference", "iban", "statement", "batch", "resembles",
    ]  # fmt: skip

    @admin.display(description=_("amount"), ordering="amount_ueur")
    def amount(self, line: BankLine) -> str:
        return _euros(line.amount_ueur)

    @admin.display(description=_("bank's fee"))
    def fee(self, line: BankLine) -> str:
        return _euros(line.fee_ueur or None)

    @operation(
        _("Assign the payment"),
        form=AssignForm,
        on=(ROW, SELECTION),
        when=lambda line: line.state == State.WAITING,
    )
    def assign(self, request: HttpRequest, line: BankLine, to: Member | Community | Account.Kind) -> None:
        assigning.assign(line, to, user=scope_of(request).user, today=vienna_today())

    @operation(
        _("Undo the assignment"),
        intro=_("A further entry moves the money back to the suspense account."),
        when=lambda line: line.state in (State.MATCHED, State.ASSIGNED),
    )
    def unassign(self, request: HttpRequest, line: BankLine) -> None:
        assigning.unassign(line, user=scope_of(request).user)

    @operation(_("Drop as a duplicate"), on=(ROW, SELECTION), when=lambda line: line.state == State.HELD)
    def drop(self, request: HttpRequest, line: BankLine) -> None:
        assigning.answer(line, is_duplicate=True, user=scope_of(request).user, today=vienna_today())

    @operation(
        _("Book as a payment of its own"),
        on=(ROW, SELECTION),
        when=lambda line: line.state in (State.HELD, State.DUPLICATE),
    )
    def book(self, request: HttpRequest, line: BankLine) -> None:
        assigning.answer(line, is_duplicate=False, user=scope_of(request).user, today=vienna_today())
