"""What the frame around every page needs."""

from dataclasses import dataclass

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import pgettext_lazy

from members.models import Operator
from portal import access

register = template.Library()
register.simple_tag(access.memberships)

SECTIONS = {
    "overview": pgettext_lazy("navigation", "Overview"),
    "energy": pgettext_lazy("navigation", "Energy"),
    "account": pgettext_lazy("navigation", "Account"),
    "documents": pgettext_lazy("navigation", "Documents"),
    "profile": pgettext_lazy("navigation", "Profile"),
}


@dataclass(frozen=True)
class Section:
    name: str
    label: str
    url: str
    is_current: bool


@register.simple_tag
def the_operator() -> Operator | None:
    return Operator.objects.first()


@register.simple_tag
def portal_sections(request: HttpRequest) -> list[Section]:
    """A page belongs to the section under whose address it lies, and otherwise to the profile."""
    urls = {name: reverse(f"portal-{name}") for name in SECTIONS}
    if request.path == urls["overview"]:
        current = "overview"
    else:
        below = (name for name, url in urls.items() if name != "overview" and request.path.startswith(url))
        current = next(below, "profile")
    return [Section(name, str(label), urls[name], name == current) for name, label in SECTIONS.items()]
