from django import template

from eda.models import Conversation
from membership.overview import PointState

register = template.Library()


@register.inclusion_tag("eda/approval.html")
def approval_link(point: PointState) -> dict[str, Conversation | None]:
    """The link at which the member agrees to a registration, if the grid operator has sent one."""
    waiting = Conversation.objects.filter(request__in=point.requests, state=Conversation.State.ACKNOWLEDGED)
    return {"conversation": waiting.exclude(approval_url="").last() if point.requests else None}
