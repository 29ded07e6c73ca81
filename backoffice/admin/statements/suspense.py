"""The bank lines that wait for staff: possible duplicates, and the suspense account."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from accounts.models import Account
from backoffice.site.forms import StaffForm
from backoffice.site.pages import Menu, Section, overseers, render_page, staff_page
from banking.models import BankLine
from banking.statements import assigning
from banking.statements.balances import gaps
from banking.statements.matching import suggestions
from core.days import vienna_today
from core.errors import Refused
from members.models import Community, Member
from staff.scope import Scope
from staff.waiting import Item, dashboard_items

_PER_PAGE = 25


class AssignForm(StaffForm):
    member = forms.ModelChoiceField(
        Member.objects.filter(erased_at=None),
        to_field_name="number",
        widget=forms.TextInput,
        required=False,
        label=_("The member with this number"),
        error_messages={"invalid_choice": _("There is no member with this number.")},
    )
    community = forms.ModelChoiceField(
        Community.objects.all(), required=False, label=_("Or the own funds of this community")
    )
    account = forms.TypedChoiceField(
        choices=[("", "–"), *((kind.value, kind.label) for kind in assigning.OPERATOR_ACCOUNTS)],
        coerce=Account.Kind,
        required=False,
        label=_("Or this account of the operator"),
    )

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return {}
        return {"to": self._one_of("member", "community", "account")}

    def _one_of(self, *names: str) -> Any:
        chosen = [self.cleaned_data[name] for name in names if self.cleaned_data[name]]
        if len(chosen) != 1:
            raise forms.ValidationError(_("Choose exactly one: a member, a community or an account."))
        return chosen[0]


@staff_page(
    "bank/offen/",
    "admin-bank-suspense",
    allowed=overseers,
    menu=Menu(Section.BANK, 15, "help", _("Open payments")),
)
def suspense(request: HttpRequest, scope: Scope) -> HttpResponse:
    if request.method == "POST":
        _decide(request, scope)
        return redirect(request.get_full_path())
    page = Paginator(assigning.waiting_lines().order_by("day", "pk"), _PER_PAGE).get_page(
        request.GET.get("page")
    )
    suggested = suggestions(list(page))
    questions = assigning.open_questions().select_related(
        "statement", "resembles__statement", "posted_by_hand"
    )
    context = {
        "page": page,
        "lines": [(line, suggested[line.pk]) for line in page],
        "questions": questions.order_by("day", "pk")[:_PER_PAGE],
    }
    return render_page(request, "backoffice/statements/suspense.html", _("Open payments"), context)


def _decide(request: HttpRequest, scope: Scope) -> None:
    try:
        line = forms.ModelChoiceField(BankLine.objects.all()).clean(request.POST.get("line"))
    except forms.ValidationError as invalid:
        raise Refused(invalid.messages[0]) from None
    assert line
    if (answer := request.POST.get("answer")) in ("duplicate", "new"):
        assigning.answer(line, is_duplicate=answer == "duplicate", user=scope.user, today=vienna_today())
    elif (form := AssignForm(request.POST, scope=scope)).is_valid():
        assigning.assign(line, form.cleaned_data["to"], user=scope.user, today=vienna_today())
    else:
        raise Refused(" ".join(str(error) for errors in form.errors.values() for error in errors))
    messages.success(request, f"{line}: {line.get_state_display()}")


@dashboard_items(60)
def bank_items(scope: Scope, today: date) -> Iterator[Item]:
    if not scope.sees_all:
        return
    url = reverse("admin-bank-suspense")
    if count := assigning.open_questions().count():
        text = ngettext(
            "%(count)d bank line may be a duplicate.", "%(count)d bank lines may be duplicates.", count
        )
        yield Item(text % {"count": count}, url)
    if count := assigning.waiting_lines().count():
        text = ngettext(
            "%(count)d payment waits on the suspense account.",
            "%(count)d payments wait on the suspense account.",
            count,
        )
        yield Item(text % {"count": count}, url)
    for gap in gaps():
        yield Item(str(gap), reverse("admin:banking_statement_changelist"))
