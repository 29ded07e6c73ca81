"""Where each of a member's points stands, and what happens next."""

from io import BytesIO

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.days import vienna_today
from members.models import Member
from membership.models import Enrolment
from membership.overview import points_of
from membership.topups import top_up_missing_eur
from meteringpoints.gridoperators import GridOperators
from portal.access import member_required
from portal.models import Declaration
from portal.signup import declaration

Status = Enrolment.Status
_TONES = {
    **dict.fromkeys([Status.TOP_UP, Status.SIDE_AGREEMENT, Status.GRID_CONSENT, Status.SUSPENDED], "warning"),
    **dict.fromkeys([Status.STAFF, Status.WAITING_LIST, Status.BEYOND_QUOTA], "info"),
    Status.ACTIVE: "success",
    Status.REFUSED: "error",
}


@member_required
@require_safe
def status(request: HttpRequest, member: Member) -> HttpResponse:
    operators = GridOperators()
    rows = [
        (point, operators.of(point.number).name, _TONES.get(point.status, ""))
        for point in points_of(member, vienna_today())
    ]
    context = {
        "member": member,
        "rows": rows,
        "amount": top_up_missing_eur(member),
        "has_declaration": Declaration.objects.filter(application__member=member).exists(),
    }
    return render(request, "signup/status.html", context)


@member_required
@require_safe
def declaration_pdf(request: HttpRequest, member: Member) -> FileResponse:
    own = get_object_or_404(Declaration, application__member=member, application__member__erased_at=None)
    return FileResponse(BytesIO(declaration.pdf_of(own)), as_attachment=True, filename=declaration.FILE_NAME)
