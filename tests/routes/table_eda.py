from uuid import uuid4

from django.utils import timezone

from core import filestore
from eda.models import Conversation, Difference, Message, Process
from tests.routes.table import MEMBERS_STAFF, Route


def eda_rows(own):
    about, now = {"community": own.community}, timezone.now()
    conversation = Conversation.objects.create(
        process=Process.REGISTER, point=own.point, member=own.member, codes=[99], started_at=now, **about
    )
    about["point_number"] = own.point.number
    file = {"name": "answer.xml", "sha256": filestore.store(uuid4().hex.encode()), "stored_at": now}
    return {
        "eda-conversations": conversation,
        "eda-differences": Difference.objects.create(kind="only_ours", first_day=own.day, **about),
        "eda-messages": Message.objects.create(
            is_incoming=True, state="set_aside", conversation=conversation, **file, **about
        ),
    }


def prepare(world):
    world.eda_message = eda_rows(world.member)["eda-messages"]


ROUTES = [Route("admin-eda-file", MEMBERS_STAFF, lambda world: {"message_id": world.eda_message.pk})]
