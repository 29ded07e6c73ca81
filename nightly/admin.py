from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.pages import Menu, Section, render_page
from core import formats
from core.days import ONE_DAY
from nightly import bankinbox
from nightly.models import Night, State
from nightly.summary import steps_of
from staff.scope import Scope
from staff.waiting import Item, dashboard_items

_STUCK_AFTER = timedelta(hours=6)


@admin.register(Night)
class NightAdmin(ReadOnlyAdmin):
    menu = Menu(Section.START, 95, "bedtime")
    list_display = ["day", "state", "started_at", "duration"]
    list_filter = ["state"]
    ordering = ["-id"]

    @admin.display(description=gettext_lazy("time taken"))
    def duration(self, night: Night) -> str:
        if not night.finished_at:
            return "–"
        return str(timedelta(seconds=round((night.finished_at - night.started_at).total_seconds())))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if request.method == "POST" or not self.has_view_permission(request):
            raise PermissionDenied
        if not (night := self.get_object(request, object_id)):
            raise Http404
        context = {"night": night, "steps": steps_of(night), "duration": self.duration(night)}
        return render_page(request, "backoffice/night.html", capfirst(str(night)), context)


@dashboard_items(5)
def nights(scope: Scope, today: date) -> Iterator[Item]:
    """An installation that has never run a night is worked by hand, and misses nothing."""
    night = scope.all(Night).order_by("pk").last()
    if night is None:
        return
    url, day = reverse("admin:nightly_night_change", args=[night.pk]), formats.day(night.day)
    if night.day < today - ONE_DAY:
        yield Item(gettext("The night's work last ran on %(day)s") % {"day": day}, url, "error")
    elif night.state == State.RUNNING and timezone.now() - night.started_at > _STUCK_AFTER:
        yield Item(gettext("The night's work of %(day)s has not finished") % {"day": day}, url, "error")
    if troubled := [step.label for step in steps_of(night) if step.problems]:
        yield Item(f"{gettext('Problems in the last night run')}: {', '.join(troubled)}", url, "error")
    if refused := bankinbox.refused_files():
        text = gettext("Refused statements to mend or delete in %(folder)s: %(count)d")
        folder = bankinbox.folder("refused").relative_to(settings.TEILSTROM_HOME)
        yield Item(
            text % {"folder": folder, "count": len(refused)}, reverse("admin:nightly_night_changelist")
        )
