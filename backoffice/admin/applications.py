from io import BytesIO
from typing import Any

from django.contrib import admin
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.pages import Menu, Section, staff_page
from core import filestore
from membership.models import Application
from staff.scope import Scope
from staff.sharing import sees_whole


def _is_open_to(scope: Scope, application: Application) -> bool:
    """The form and its declaration name all of the applicant's points and communities."""
    return sees_whole(scope, application.member) if application.member else scope.sees_all


def _declaration_of(scope: Scope, application: Application) -> str:
    declaration = getattr(application, "declaration", None)
    return declaration.sha256 if declaration and _is_open_to(scope, application) else ""


@admin.register(Application)
class ApplicationAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 14, "assignment")
    change_form_template = "backoffice/members/application.html"
    list_display = ["name", "email", "submitted_at", "stage"]
    list_select_related = ["member"]
    search_fields = ["name", "email", "member__number"]
    ordering = ["-submitted_at"]

    @admin.display(description=_("status"), ordering="confirmed_at")
    def stage(self, application: Application) -> str:
        if not application.member:
            return str(_("waits for the e-mail address to be confirmed"))
        return _("confirmed, member %(number)s") % {"number": application.member.number}

    def details(self, scope: Scope, application: Application) -> dict[str, Any]:
        member, is_open = application.member, _is_open_to(scope, application)
        facts = [
            *facts_of(application, "name", "email", "submitted_at"),
            (_("status"), link(member, self.stage(application)) if member else self.stage(application)),
            *facts_of(application, "confirmed_at" if member else "expires_at"),
        ]
        if is_open:
            facts += facts_of(application, "top_up_eur")
            facts.append((_("Remarks of the applicant"), application.data.remarks))
        if not member:
            facts += [(_("metering point"), each.number) for each in application.data.points]
        enrolments = scope.restrict(member.enrolments.select_related("point", "community")) if member else ()
        return {
            "facts": facts,
            "enrolments": enrolments,
            "consents": scope.restrict(application.consents.select_related("association", "community")),
            "has_declaration": bool(_declaration_of(scope, application)),
        }


@staff_page("declarations/<int:pk>/", "admin-declaration")
def declaration(request: HttpRequest, scope: Scope, pk: int) -> FileResponse:
    application = get_object_or_404(scope.all(Application), pk=pk)
    if not (sha256 := _declaration_of(scope, application)):
        raise Http404
    return FileResponse(BytesIO(filestore.read(sha256)), filename=f"Beitrittserklaerung-{pk}.pdf")
