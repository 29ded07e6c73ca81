"""Zero gifts, as their giver sees them."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing import wishes
from core.days import ONE_DAY, Period, vienna_today
from core.identifiers import clean_metering_point
from members.models import Member
from meteringpoints.models import MeteringPoint
from portal.inputs import IdentifierField
from portal.ratelimit import rate_limited
from portal.selfservice.changes import carried_out, done, posted, self_service
from tariffs.models import ZeroSheet

_JUST_ENDED = "ended_gift"


class PlantField(forms.ModelChoiceField):
    def label_from_instance(self, plant: MeteringPoint) -> str:
        # A phone cuts off the end of a whole number, which is where plants differ.
        return f"…{plant.number[-12:]} {plant.site}"


class GiftForm(forms.Form):
    plant = PlantField(MeteringPoint.objects.none(), label=gettext_lazy("Your plant"), empty_label=None)
    recipient = IdentifierField(
        clean_metering_point,
        label=gettext_lazy("Metering point of the recipient"),
        help_text=gettext_lazy(
            "Check it well: for the recipient's privacy we do not say whether we know it."
        ),
    )


@self_service
@rate_limited("gift", "30/h/user")
def gifts(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    form, plants = GiftForm(posted(request)), wishes.plants_of(member, today)
    field: Any = form.fields["plant"]
    field.queryset = plants
    if carried_out(form, lambda data: wishes.wish(member, data["plant"], data["recipient"], today=today)):
        return done(request, _("Your gift is noted."), "portal-gifts")
    by_staff = wishes.entered_by_staff(member).overlapping(Period(today))
    context = {
        "member": member,
        "form": form,
        "has_plants": plants.exists(),
        "sheet": ZeroSheet.objects.on(today + ONE_DAY).first(),
        "wishes": member.gift_wishes.overlapping(Period(today)).select_related("producer").order_by("pk"),
        "gifts": by_staff.select_related("producer").prefetch_related("recipients__point").order_by("pk"),
    }
    return render(request, "selfservice/gifts.html", context)


@self_service
def end_gift(request: HttpRequest, member: Member, pk: int, by_staff: bool = False) -> HttpResponse:
    today = vienna_today()
    own: Any = wishes.entered_by_staff(member) if by_staff else member.gift_wishes.all()
    if request.session.get(_JUST_ENDED) == request.path and not own.filter(pk=pk).exists():
        return redirect("portal-gifts")  # withdrawn by the first of two clicks
    gift = get_object_or_404(own, pk=pk)
    if request.method == "POST":
        wishes.end(gift, today=today)
        request.session[_JUST_ENDED] = request.path
        return done(request, _("The end of your gift is noted."), "portal-gifts")
    context = {
        "member": member,
        "gift": gift,
        "recipients": [each.point for each in gift.recipients.all()] if by_staff else [gift.recipient],
        "last_day": wishes.earliest_end(gift, today=today),
    }
    return render(request, "selfservice/gift_end.html", context)
