from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from members.models import Member
from portal import access


@require_safe
def welcome(request: HttpRequest) -> HttpResponse:
    return render(request, "site/welcome.html")


@access.member_required
@require_POST
def switch_member(request: HttpRequest, member: Member) -> HttpResponse:
    access.choose(request, get_object_or_404(Member, user=member.user_id, number=request.POST.get("number")))
    return redirect("portal-overview")
