from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from allocation.models import Gift
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.memberadmin.pointforms import GiftEndForm
from backoffice.site.access import scope_of
from backoffice.site.operations import operation
from backoffice.site.pages import Menu, Section
from billing import wishes
from staff.scope import Scope


@admin.register(Gift)
class GiftAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 50, "redeem")
    list_display = ["producer", "member", "community", "first_day", "last_day"]
    list_filter = ["community"]
    search_fields = ["producer__number", "member__number", "member__name", "recipients__point__number"]
    ordering = ["-first_day"]

    def details(self, scope: Scope, gift: Gift) -> dict[str, Any]:
        facts = [
            (_("member"), link(gift.member)),
            *facts_of(gift, "producer", "community", "first_day", "last_day"),
            *(
                (_("Given to"), link(each.member, f"{each.point}, {each.member}"))
                for each in gift.recipients.select_related("point", "member")
            ),
        ]
        own = _("The member made this gift in the portal. Ending it here also ends it there.")
        return {"facts": facts, "notes": [own] if hasattr(gift, "wished") else []}

    @operation(_("End this gift"), form=GiftEndForm)
    def end(self, request: HttpRequest, gift: Gift, last_day: date) -> None:
        wishes.end_on(gift, last_day, within=scope_of(request).community_ids)
