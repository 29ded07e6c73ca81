from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from backoffice.site.access import scope_of
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.operations import LIST, operation
from backoffice.site.pages import Menu, Section, operators, render_page, staff_page
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    menu = Menu(Section.START, 90, "pending_actions")
    list_display = ["title", "community", "state", "user", "created_at"]
    list_filter = ["state", "community"]
    list_select_related = ["community", "user"]
    ordering = ["-id"]

    @admin.display(description=_("job"))
    def title(self, job: Job) -> str:
        return str(job)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        running.give_up_dead_jobs()
        return super().changelist_view(request, extra_context)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("result")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        job = self.get_object(request, object_id)
        if job and request.method == "GET":
            return redirect(job)
        return super().change_view(request, object_id, *args, **kwargs)

    @operation(
        _("Verify the books"),
        on=LIST,
        allowed=operators,
        intro=_("Checks entries, balances, documents, their numbers and stored files. It changes nothing."),
    )
    def verify(self, request: HttpRequest) -> Job:
        return running.start(scope_of(request), "verify")


@staff_page("jobs/<int:job_id>/", "admin-job")
def job_status(request: HttpRequest, scope: Scope, job_id: int) -> HttpResponse:
    running.give_up_dead_jobs()
    job = get_object_or_404(scope.all(Job), pk=job_id)
    if request.method == "POST":
        confirms = job.is_preview and "confirm" in request.POST
        return redirect(running.repeat(scope, job, **({"dry_run": False} if confirms else {})))
    context = {"job": job, "may_start": running.may_start(scope, job.kind, job.community)}
    response = render_page(
        request, [f"backoffice/jobs/{job.kind}.html", "backoffice/job.html"], str(job), context
    )
    if not job.is_finished:
        response["Refresh"] = "2"
    return response
