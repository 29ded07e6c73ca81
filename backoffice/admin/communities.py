from django.contrib import admin

from backoffice.site.bases import ReadOnlyAdmin
from members.models import Community


@admin.register(Community)
class CommunityAdmin(ReadOnlyAdmin):
    search_fields = ["name", "code"]
