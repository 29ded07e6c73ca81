from django.contrib import admin

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.pages import Menu, Section
from members.models import Member


@admin.register(Member)
class MemberAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MEMBERS, 20, "group")
    list_display = ["number", "name", "town", "email"]
    list_display_links = ["number", "name"]
    search_fields = ["number", "name", "email"]
    ordering = ["number"]
