from django.contrib import admin
from django.contrib.auth.models import Group

from core.admin import ReadOnlyAdmin
from members.models import Community, Member

admin.site.unregister(Group)


@admin.register(Community)
class CommunityAdmin(ReadOnlyAdmin):
    list_display = ["name", "code", "kind", "rid", "allocation"]
    search_fields = ["name", "code"]


@admin.register(Member)
class MemberAdmin(ReadOnlyAdmin):
    list_display = ["number", "name", "town", "email"]
    list_display_links = ["number", "name"]
    search_fields = ["number", "name", "email"]
    ordering = ["number"]
