from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Posting
from backoffice.admin.month.books import postings_link
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.pages import Menu, Section
from core import formats
from core.units import from_millionths


@admin.register(Account)
class AccountAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, 60, "account_balance_wallet")
    list_display = ["__str__", "balance", "its_postings"]
    list_filter = ["kind", "community"]
    list_select_related = ["member", "community"]
    search_fields = ["member__number", "member__name", "community__code", "community__name"]
    ordering = ["community", "member__number", "kind"]
    fields = ["kind", "member", "community", "balance", "its_postings"]

    @admin.display(description=_("balance"), ordering="balance_ueur")
    def balance(self, account: Account) -> str:
        amount = from_millionths(account.balance_ueur)
        if account.member_id or not amount:
            return formats.euros(amount)
        # With a minus, money in the bank would look like an overdraft.
        text = _("%(amount)s debit") if amount < 0 else _("%(amount)s credit")
        return text % {"amount": formats.euros(abs(amount))}

    @admin.display(description=_("postings"))
    def its_postings(self, account: Account) -> str:
        return postings_link(account__id__exact=account.pk)


@admin.register(Posting)
class PostingAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, 70, "list_alt")
    list_display = fields = ["day", "account", "kind", "amount", "point"]
    list_filter = ["account__kind", "entry__kind"]
    list_select_related = ["account__member", "account__community", "entry", "point"]
    search_fields = ["account__member__number", "account__member__name", "point__number", "entry__text"]
    ordering = ["-id"]
    show_full_result_count = False

    @admin.display(description=_("kind"))
    def kind(self, posting: Posting) -> str:
        return ": ".join(filter(None, [posting.entry.get_kind_display(), posting.entry.text]))

    @admin.display(description=_("amount"))
    def amount(self, posting: Posting) -> str:
        return f"{formats.number(from_millionths(posting.amount_ueur), 6)}{formats.NO_BREAK}€"
