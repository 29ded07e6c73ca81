"""Which membership a request is about. Every private page starts here."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from members.models import Member

CHOSEN_MEMBER = "member"

View = Callable[..., HttpResponseBase]


def memberships(request: HttpRequest) -> list[Member]:
    """The log-in's memberships, the chosen one first. They are read once per request."""
    if not request.user.is_authenticated:
        return []
    if "memberships" not in vars(request):
        chosen = request.session.get(CHOSEN_MEMBER)
        own = request.user.members.all()
        vars(request)["memberships"] = sorted(own, key=lambda member: (member.pk != chosen, member.pk))
    return vars(request)["memberships"]


def choose(request: HttpRequest, member: Member) -> None:
    request.session[CHOSEN_MEMBER] = member.pk


def member_required(view: View) -> View:
    """The view is called as `view(request, member, ...)`, and must start its queries at that member."""

    @wraps(view)
    def with_member(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not (own := memberships(request)):
            return render(request, "site/no_membership.html", status=403)
        return view(request, own[0], *args, **kwargs)

    return login_required(with_member)
