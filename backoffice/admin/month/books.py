"""The ledger's entries, and the rarer work that posts to them."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Entry
from backoffice.admin.month.choosing import CommunityForm, link
from backoffice.admin.month.closing import no_mail_field
from backoffice.site.access import scope_of
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.numbers import NumberField, WholeField
from backoffice.site.operations import LIST, operation
from backoffice.site.pages import Menu, Section, operators
from billing import pool
from core.days import vienna_today
from core.errors import Refused
from members.models import Community
from staff.jobs import running
from staff.models import Job


def postings_link(**query: int) -> str:
    url = link("admin:accounts_posting_changelist", **query)
    return format_html('<a class="text-primary-600 underline" href="{}">{}</a>', url, _("Show postings"))


class FeesForm(StaffForm):
    on = forms.DateField(label=_("Due up to"), initial=vienna_today)
    no_mail = no_mail_field()


class YearForm(CommunityForm):
    year = WholeField(
        label=_("Year"), min_value=2000, max_value=2099, initial=lambda: vienna_today().year - 1
    )


class PoolForm(CommunityForm):
    open_choice = None
    amount_eur = NumberField(
        label=_("Amount in euros"), max_digits=9, decimal_places=2, min_value=Decimal("0.01")
    )
    payee = forms.ChoiceField(
        label=_("Goes to"),
        widget=forms.RadioSelect,
        choices={
            "all": _("the active members, by what each has paid in"),
            "member": _("one member, as a bonus"),
            "tax": _("the community's own funds, for a tax cost"),
        },
    )
    member = forms.CharField(label=_("Member number, for a bonus"), required=False)
    reason = forms.CharField(
        label=_("Reason"), max_length=Entry.MOST_TEXT, help_text=_("Members see it on their account.")
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        number, is_bonus = given.get("member"), given.get("payee") == "member"
        given["member"] = self.scope.members().filter(number=number).first() if is_bonus else None
        if is_bonus and not given["member"]:
            self.add_error("member", gettext("There is no member %(number)s.") % {"number": number})
        elif number and not is_bonus:
            self.add_error("member", gettext("Only a bonus goes to one member."))
        return given


@admin.register(Entry)
class EntryAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, 80, "menu_book")
    list_display = ["day", "kind", "community", "text", "recorded_by", "its_postings"]
    fields = [*list_display, "recorded_at", "revision"]
    list_filter = ["kind", "community"]
    list_select_related = ["community", "recorded_by"]
    search_fields = ["text", "cause", "community__code"]
    ordering = ["-id"]
    show_full_result_count = False

    @admin.display(description=_("postings"))
    def its_postings(self, entry: Entry) -> str:
        return postings_link(entry__id__exact=entry.pk)

    @operation(
        _("Charge membership fees"),
        form=FeesForm,
        on=LIST,
        allowed=operators,
        intro=_("Posts each fee that is due and not yet charged, and issues its document."),
    )
    def charge_fees(self, request: HttpRequest, on: date, no_mail: bool) -> Job:
        return running.start(scope_of(request), "charge_fees", on=on, no_mail=no_mail)

    @operation(
        _("Year close"),
        form=YearForm,
        on=LIST,
        intro=_("Unblocks the year's tax reserve for good. Every month of the year must be closed."),
    )
    def close_year(self, request: HttpRequest, community: Community | None, year: int) -> Job:
        return running.start(scope_of(request), "close_year", community, year=year)

    @operation(
        _("Pay from the pool"), form=PoolForm, on=LIST, intro=_("Only the pool's surplus can be paid out.")
    )
    def pay_from_pool(self, request: HttpRequest, payee: str, member: Any, **payment: Any) -> str:
        payment |= {"on": vienna_today(), "user": scope_of(request).user}
        if not (pool.pay_back(**payment) if payee == "all" else pool.pay_from_pool(member=member, **payment)):
            raise Refused(gettext("This payment has been made already."))
        return gettext("Paid.")
