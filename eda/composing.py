"""Starts conversations. Their first message is stored here, and waits until a transport takes it."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from core import filestore
from core.days import ONE_DAY, Period
from core.errors import Refused
from eda import consents, writing
from eda.content import Header, Slice
from eda.ids import new_message_id
from eda.models import Connection, Conversation, Message, Process, Version
from eda.processes import WORKING_DAYS_TO_ANSWER, grid_operator_of, is_simulation, request_code
from eda.reconciliation import slice_of
from eda.versions import version_on
from eda.workdays import HORIZON, add_working_days, change_window, day_of, midnight
from members.models import Community
from membership import grid, spans
from membership.models import GridRequest
from membership.setup import lock

Kind, State = GridRequest.Kind, Conversation.State
Write = Callable[[Header, str], bytes]


class ConsentUnknown(Refused):
    pass


def begin(
    community: Community, process: str, grid_operator: str, now: datetime, **fields: object
) -> Conversation:
    """An unsaved conversation."""
    return Conversation(
        community=community,
        process=process,
        reference=new_message_id(community.partner_id, now),
        grid_operator=grid_operator,
        started_at=now,
        **{"due_on": add_working_days(day_of(now), WORKING_DAYS_TO_ANSWER)} | fields,
    )


def first_message(
    conversation: Conversation, version: Version, write: Write, not_before: datetime
) -> Message:
    """An unsaved row for the file that this stores."""
    header = Header(
        code=request_code(conversation.process),
        sender=conversation.community.partner_id,
        receiver=conversation.grid_operator,
        message_id=conversation.reference,
        conversation_id=conversation.reference,
        created_at=not_before,
        is_simulated=is_simulation(),
    )
    return Message(
        is_incoming=False,
        state=Message.State.WAITING,
        name=f"{version.schema_set}_{header.message_id}.xml",
        sha256=filestore.store(write(header, version.schema_version)),
        stored_at=conversation.started_at,
        community=conversation.community,
        conversation=conversation,
        point_number=conversation.point.number if conversation.point else "",
        schema_set=version.schema_set,
        not_before=not_before,
        expires_at=midnight(day_of(not_before) + ONE_DAY),
        **{
            name: getattr(header, name) for name in ("code", "sender", "receiver", "message_id", "created_at")
        },
    )


def supersede(conversations: QuerySet[Conversation]) -> None:
    """They are no longer waited for, and what has not left stays here. A late answer still counts."""
    unsent = Message.objects.filter(conversation__in=conversations, state=Message.State.WAITING)
    unsent.update(state=Message.State.WITHDRAWN)
    conversations.filter(state__in=[State.WAITING, State.TO_DO]).update(state=State.WITHDRAWN, is_closed=True)
    conversations.update(is_closed=True)


def is_wanted() -> Q:
    """Of a conversation: its request has not been withdrawn, answered or entered by hand meanwhile."""
    repeated = Q(request__state=GridRequest.State.SENT, is_repeat=True)
    enquiry = Q(process__in=[Process.DATA, Process.LIST])
    return Q(request__state=GridRequest.State.OPEN) | repeated | enquiry


@transaction.atomic
def compose_due(community: Community, now: datetime) -> list[Refused]:
    """Write a message for each due request that has no fresh one. Returns why some have to wait."""
    lock()
    waiting = community.conversations.filter(state=State.WAITING)
    supersede(
        Conversation.objects.filter(pk__in=list(waiting.exclude(is_wanted()).values_list("pk", flat=True)))
    )
    expired = list(waiting.filter(eda_messages__expires_at__lte=now).select_related("request"))
    supersede(Conversation.objects.filter(pk__in=[each.pk for each in expired]))
    due = grid.due(day_of(now)).filter(community=community).exclude(conversations__state=State.WAITING)
    refusals = []
    for request in dict.fromkeys([*(each.request for each in expired if each.request), *due]):
        try:
            _compose(request, now)
        except Refused as refusal:
            refusals.append(type(refusal)(f"{request}: {refusal}"))
    return refusals


@transaction.atomic
def ask_again(request: GridRequest, now: datetime, approval_code: str = "") -> Conversation:
    """A new conversation in place of the request's earlier ones. With a code, the member need not log in."""
    lock()
    request.refresh_from_db()
    if approval_code and (
        request.kind != Kind.REGISTER or not re.fullmatch("[0-9A-Za-z]{1,35}", approval_code)
    ):
        raise Refused(_("A code is for a registration, and has up to 35 letters and digits."))
    require_sending(request.community)
    may_go = request.state == GridRequest.State.SENT or grid.due(day_of(now)).filter(pk=request.pk).exists()
    supersede(request.conversations.all())
    if not may_go or not (conversation := _compose(request, now, approval_code)):
        raise Refused(_("This request is settled, or not due yet."))
    return conversation


def require_sending(community: Community) -> None:
    if not Connection.of(community).sends:
        raise Refused(_("This community sends no messages: it uses the EDA portal, or its IDs are missing."))


def _compose(request: GridRequest, now: datetime, approval_code: str = "") -> Conversation | None:
    """None while its day lies beyond the horizon."""
    community, number = request.community, request.point.number
    is_change = request.kind in (Kind.CHANGE_FACTOR, Kind.CHANGE_SHARE)
    opens, closes = change_window(now) if is_change else (now, None)
    send_on = day_of(opens)
    day = max(request.wanted_day, send_on + ONE_DAY)
    if day > add_working_days(send_on, HORIZON):
        return None
    earlier = request.conversations.last()
    approval_code = approval_code or (earlier.approval_code if earlier else "")
    process, write = _content(request, day, approval_code)
    conversation = begin(
        community,
        process,
        grid_operator_of(community, number),
        now,
        request=request,
        point=request.point,
        member=request.member,
        approval_code=approval_code,
        is_repeat=request.state == GridRequest.State.SENT,
        **{"last_day" if request.kind == Kind.DEREGISTER else "first_day": day},
    )
    if earlier and earlier.state == State.WITHDRAWN:
        conversation.due_on = earlier.due_on  # or a message that never leaves would never be noticed
    message = first_message(conversation, version_on(process, send_on), write, max(opens, now))
    message.expires_at = closes or message.expires_at
    conversation.save()
    message.save()
    return conversation


def _content(request: GridRequest, day: date, approval_code: str) -> tuple[str, Write]:
    community, point = request.community, request.point
    is_static = community.distribution == Community.Distribution.STATIC
    has_share = is_static and not point.feeds_in
    if request.kind == Kind.REGISTER:
        terms = Slice(
            point=point.number,
            period=Period(day),
            activated_on=day,
            direction=point.direction,
            factor=request.factor or 100,
            share=request.static_share_percent if has_share else None,
            consent_id=approval_code,
        )
        process = Process.REGISTER_WITH_CODE if approval_code else Process.REGISTER
        return process, partial(writing.registration, ec_id=community.ec_id, terms=terms)

    consent = consents.latest(community, point.number)
    consent_id = consent.consent_id if consent else request.consent_id
    if request.kind == Kind.DEREGISTER:
        if not consent_id:
            raise ConsentUnknown(_("It waits for the grid operator's list, which names the consent ID."))
        ending = partial(writing.revocation, point=point.number, consent_id=consent_id, last_day=day)
        return Process.DEREGISTER, ending

    terms = replace(
        slice_of(spans.require_continuing(request, day)[0]), period=Period(day), consent_id=consent_id
    )
    if consent and consent.activated_on:
        terms = replace(terms, activated_on=consent.activated_on)
    if request.kind == Kind.CHANGE_FACTOR:
        process, terms = (
            Process.CHANGE_FACTOR,
            replace(terms, factor=request.factor, share=terms.share if has_share else None),
        )
    else:
        process, terms = Process.CHANGE_SHARE, replace(terms, share=request.static_share_percent)

    def write(header: Header, version: str) -> bytes:
        # We do not know whether an EEG is local or regional, so it is said only where the schema insists.
        ec_type = "CC" if community.kind == Community.Kind.BEG else "RC_R" if version < "01.20" else ""
        model = "S" if is_static else "D"
        return writing.point_list(
            header, version, day, community.ec_id, [terms], ECType=ec_type, ECDisModel=model
        )

    return process, write
