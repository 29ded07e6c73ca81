"""Derives a conversation's state from its messages, and carries that over to the participation."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from core import filestore
from core.days import ONE_DAY
from core.errors import Refused
from eda import consents
from eda.codes import in_words
from eda.content import ENERGY_DATA, Content, Header, Slice
from eda.models import Conversation, GridConsent, Message, Process
from eda.models.configuration import REGISTRATIONS, REVOCATIONS
from eda.outcomes import Outcome, outcome_of
from eda.processes import DAYS_TO_REGISTER
from eda.reading import parse, read
from eda.workdays import day_of
from membership import grid, spans
from membership.enrolments import advance_point
from membership.models import GridRequest

State, Kind = Conversation.State, GridRequest.Kind


def content_of(message: Message) -> Content:
    if message.code == ENERGY_DATA and message.created_at:
        noted = {name: getattr(message, name) for name in ("code", "sender", "receiver", "message_id")}
        return Content(header=Header(conversation_id="", created_at=message.created_at, **noted))
    return read(message.name, parse(message.name, filestore.read(message.sha256)))


def outcome_in(conversation: Conversation) -> Outcome:
    return outcome_of(map(content_of, conversation.eda_messages.filter(state=Message.State.DONE)))


def update(conversation: Conversation, today: date) -> None:
    """Call it under the membership lock, in German. What cannot be carried over becomes the `problem`."""
    outcome = outcome_in(conversation)
    before = (conversation.state, conversation.problem)
    conversation.state, conversation.codes = outcome.state, list(outcome.decisive.codes)
    conversation.answered_at = outcome.decisive.header.created_at
    conversation.approval_url = outcome.approval_url
    conversation.problem = outcome.decisive.reason if outcome.state == State.FAILED else ""
    if conversation.process in REGISTRATIONS and outcome.state in Conversation.UNDER_WAY:
        conversation.due_on = day_of(conversation.started_at) + timedelta(days=DAYS_TO_REGISTER)
    _note_consents(conversation, outcome)
    try:
        with transaction.atomic():
            _carry_over(conversation, outcome, today)
    except Refused as refusal:
        conversation.problem = str(refusal)
    if (conversation.state, conversation.problem) != before and not _is_superseded(conversation):
        conversation.is_closed = False
    conversation.save()
    if conversation.process in REGISTRATIONS and outcome.state == State.DONE:
        same = {"point": conversation.point, "community": conversation.community}
        for early in Conversation.objects.filter(process__in=REVOCATIONS, **same):
            update(early, today)


def _note_consents(conversation: Conversation, outcome: Outcome) -> None:
    community, point = conversation.community, conversation.point
    if conversation.process == Process.LIST:
        consents.note(community, outcome.decisive.slices)
    elif point and conversation.process in REGISTRATIONS:
        granted = _slices(conversation, outcome)
        conversation.consent_id = (granted and granted[-1].consent_id) or outcome.consent_id
        if conversation.consent_id:
            GridConsent.objects.update_or_create(
                community=community,
                point_number=point.number,
                consent_id=conversation.consent_id,
                defaults={"activated_on": granted[-1].activated_on} if granted else {},
            )


def _slices(conversation: Conversation, outcome: Outcome) -> list[Slice]:
    own = (s for s in outcome.decisive.slices if conversation.point and s.point == conversation.point.number)
    return sorted(own, key=lambda each: each.period)


def _is_superseded(conversation: Conversation) -> bool:
    later = Conversation.objects.filter(pk__gt=conversation.pk, community=conversation.community)
    if conversation.request_id:
        return later.filter(request=conversation.request_id).exists()
    same = {name: getattr(conversation, name) for name in ("process", "point", "grid_operator")}
    return conversation.process not in REVOCATIONS and later.filter(**same).exists()


def _carry_over(conversation: Conversation, outcome: Outcome, today: date) -> None:
    request = conversation.request
    if conversation.process in REVOCATIONS:
        _revoke(conversation)
    elif not request or outcome.state == State.FAILED:
        return
    elif outcome.state == State.DONE:
        _confirm(conversation, request, outcome)
    elif outcome.state != State.REFUSED:
        if request.state in GridRequest.PENDING:
            grid.mark_sent(request, conversation.consent_id)
        return
    elif request.state != GridRequest.State.WITHDRAWN and not _is_superseded(conversation):
        grid.refuse(request, in_words(outcome.decisive.codes) or _("The grid operator names no reason."))
    assert conversation.point
    advance_point(conversation.point, today)


def _confirm(conversation: Conversation, request: GridRequest, outcome: Outcome) -> None:
    day = conversation.last_day if request.kind == Kind.DEREGISTER else conversation.first_day
    slices, factor = _slices(conversation, outcome), request.factor
    if request.kind == Kind.REGISTER:
        if not slices:
            raise Refused(_("The answer does not list this metering point."))
        first = next(each for each in slices if each.activated_on == slices[-1].activated_on)
        day, factor = first.period.start, first.factor or factor
    elif slices:
        day = _first_day_with_terms(request, slices, day)
    assert day
    if request.state in (GridRequest.State.REFUSED, GridRequest.State.WITHDRAWN):
        if request.kind != Kind.REGISTER and not _still_matters(request, day):
            return
        request = grid.reopen(request)
    elif request.state == GridRequest.State.CONFIRMED and request.kind != Kind.DEREGISTER:
        if _is_outdated(conversation):
            return
        if (day, factor) != (request.confirmed_day, request.factor):
            grid.amend(request, day, factor)
    if request.state in GridRequest.PENDING and factor != request.factor:
        request.factor = factor
        request.save()
    grid.confirm(request, day, conversation.consent_id)


def _first_day_with_terms(request: GridRequest, slices: list[Slice], asked: date | None) -> date:
    last = slices[-1]
    if request.kind == Kind.CHANGE_FACTOR:
        agrees = last.factor in (None, request.factor)
    else:
        agrees = last.share in (None, request.static_share_percent)
    if not agrees:
        raise Refused(_("The answer names other terms than we asked for. Ask for the list of points."))
    # A change never reaches back, even if the answer's span starts with the registration.
    return max(last.period.start, asked or date.min)


def _still_matters(request: GridRequest, day: date) -> bool:
    """False if the participation has ended by then in another way."""
    day += ONE_DAY if request.kind == Kind.DEREGISTER else timedelta()
    return any(day in span.period for span in spans.continuing(request, day))


def _is_outdated(conversation: Conversation) -> bool:
    """A request that was sent twice can be completed twice."""
    others = Conversation.objects.filter(request=conversation.request_id, state=State.DONE)
    return others.exclude(pk=conversation.pk).filter(answered_at__gt=conversation.answered_at).exists()


def _revoke(conversation: Conversation) -> None:
    point, community, last_day = conversation.point, conversation.community, conversation.last_day
    assert point
    assert last_day
    known = GridConsent.objects.filter(community=community, point_number=point.number)
    consent = known.filter(consent_id=conversation.consent_id).first()
    if consent and consent.activated_on:
        if known.filter(activated_on__gt=consent.activated_on).exists():
            return
        last_day = max(last_day, consent.activated_on - ONE_DAY)
    grid.revoked(point, community, last_day)
