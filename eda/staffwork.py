"""What staff note by hand about conversations and messages."""

from datetime import datetime

from django.utils.translation import gettext as _

from core.errors import Refused
from eda import enquiries
from eda.composing import require_sending
from eda.models import Conversation, Message
from members.models import Community


def put_away(conversation: Conversation) -> None:
    """It no longer waits for staff. An answer that still comes counts all the same."""
    conversation.is_closed = True
    conversation.save(update_fields=["is_closed"])


def mark_entered(conversation: Conversation) -> None:
    """Staff have asked for the data in the EDA portal. No answer to that comes here."""
    to_do = Conversation.objects.filter(pk=conversation.pk, state=Conversation.State.TO_DO)
    to_do.update(state=Conversation.State.SENT)


def dismiss(message: Message) -> None:
    Message.objects.filter(pk=message.pk, state=Message.State.SET_ASIDE).update(state=Message.State.DISMISSED)


def ask_for_list(community: Community, now: datetime) -> None:
    require_sending(community)
    if not enquiries.request_list(community, now):
        raise Refused(_("No point takes part in this community yet."))
