from django.contrib import admin

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.pages import Menu, Section
from meteringpoints.models import MeteringPoint, Participation


@admin.register(MeteringPoint)
class MeteringPointAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MEMBERS, 30, "electric_meter")
    list_display = ["number", "direction", "plant", "capacity_kw"]
    list_filter = ["direction", "plant"]
    search_fields = ["number"]
    ordering = ["number"]


@admin.register(Participation)
class ParticipationAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MEMBERS, 40, "link")
    list_display = ["point", "member", "community", "tariff", "factor", "first_day", "last_day"]
    list_filter = ["community", "tariff"]
    search_fields = ["point__number", "member__number", "member__name"]
    ordering = ["member__number", "point__number", "first_day"]
