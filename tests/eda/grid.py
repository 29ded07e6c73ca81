"""Invented answers of a grid operator, one at a time."""

from datetime import timedelta
from itertools import permutations

from django.db import transaction

from core.days import Period
from eda import attention, exchange, writing
from eda.content import Header, Slice
from eda.effects import content_of
from eda.ids import new_message_id
from eda.models import Conversation, Message
from eda.simulator.answers import notification
from eda.transports import folders
from tests.membership.factories import NOW, TODAY, TOMORROW, paid_applicant

OPERATOR, PARTNER, EC_ID = "AT009999", "RC900001", "AT00999900000RC900001000000000001"
CONSENT = "AT009999CONSENT1"


def later(days=0, hours=0):
    """From Tuesday, 10 March 2026, at noon."""
    return NOW + timedelta(days=days, hours=hours)


def day(days):
    return TODAY + timedelta(days=days)


def header(code, conversation=None, hours=1, **fields):
    own = new_message_id(OPERATOR, NOW)
    usual = {"sender": OPERATOR, "receiver": PARTNER, "message_id": own, "created_at": later(hours=hours)}
    return Header(
        code=code, conversation_id=conversation.reference if conversation else own, **usual | fields
    )


def answer(conversation, code, *codes, hours=1, **more):
    asked = content_of(conversation.eda_messages.first())
    return notification(header(code, conversation, hours), asked, codes, **more)


def terms(point, first_day=TOMORROW, last_day=None, **fields):
    usual = {"activated_on": first_day, "direction": point.direction, "factor": 100, "consent_id": CONSENT}
    return Slice(point=point.number, period=Period.inclusive(first_day, last_day), **usual | fields)


def listing(conversation, code, *slices, **fields):
    return writing.point_list(header(code, conversation, **fields), "01.20", TODAY, EC_ID, slices)


def revocation(point, last_day, consent_id=CONSENT):
    return writing.revocation(header("AUFHEBUNG_CCMC"), "01.10", point.number, consent_id, last_day)


def receive(*contents):
    return [exchange.receive("answer.xml", content, later(hours=5)) for content in contents][-1]


def sent(now=NOW):
    """The newest conversation, once all that is due has been sent."""
    assert not exchange.send_due(now).problems
    return Conversation.objects.last()


def registering():
    paid_applicant()
    return sent()


def outbox():
    return sorted(path.read_bytes() for path in folders.outbox().iterdir())


def spans(point):
    return list(point.participations.order_by("first_day").values_list("first_day", "last_day", "factor"))


def waiting_for_staff(today):
    return [matter.query for matter in attention.matters(today)]


def in_every_order(contents, look):
    """What `look` finds after each order of arrival, in which the first message comes twice."""
    found = []
    for order in permutations(contents):
        with transaction.atomic():
            receive(*order, order[0].replace(b'Duplicate="false"', b'Duplicate="true"'))
            assert not Message.objects.filter(state="set_aside")
            found.append(look())
            transaction.set_rollback(True)
    assert all(each == found[0] for each in found), found
    return found[0]
