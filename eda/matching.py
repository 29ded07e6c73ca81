"""Finds the community and the conversation that an incoming message belongs to."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Q
from django.utils.translation import gettext as _

from core.errors import Refused
from eda.content import SEND_ERROR, Content
from eda.models import Conversation, GridConsent, Process
from eda.models.configuration import REGISTRATIONS, REVOCATIONS
from eda.outcomes import ANSWERING_VERBS
from eda.processes import PROCESSES
from eda.workdays import day_of
from members.models import Community
from membership import grid
from membership.models import GridRequest
from meteringpoints.models import MeteringPoint, Participation


def addressees(content: Content, communities: Sequence[Community]) -> list[Community]:
    """One market partner can hold several communities, and not every message names the community ID."""
    receiver, ec_id = content.header.receiver, content.ec_id
    found = [
        each
        for each in communities
        if each.partner_id == receiver or (not each.partner_id and ec_id and each.ec_id == ec_id)
    ]
    if not found:
        cause = _("It is addressed to %(receiver)s, and no community has this market partner ID.")
        raise Refused(cause % {"receiver": receiver})
    if ec_id:
        found = [each for each in found if each.ec_id == ec_id] or [each for each in found if not each.ec_id]
    if not found:
        raise Refused(_("It is for the community ID %(ec_id)s, which is not ours.") % {"ec_id": ec_id})
    return found


def conversation_for(content: Content, communities: list[Community], now: datetime) -> Conversation:
    """Starts one for a message that may come unasked."""
    header, process = content.header, PROCESSES.get(content.header.topic)
    if header.verb == "AUFHEBUNG" and process in REVOCATIONS:
        return _revocation(content, communities, now)
    if header.code != SEND_ERROR and not _is_answer(content, process):
        raise Refused(_("A message of the kind %(code)s is not meant for us.") % {"code": header.code})
    ours = Conversation.objects.filter(community__in=communities)
    asked = ours if header.code == SEND_ERROR else ours.filter(process=process or "")
    found = asked.filter(reference__in=[header.conversation_id, content.original_id]).last()
    if found and found.point and content.point not in ("", found.point.number):
        raise Refused(_("It names another metering point than the request that it answers."))
    if not found and len(communities) == 1:
        if header.verb == "SENDEN":
            day = day_of(header.created_at)
            found = _start(content, communities[0], now, first_day=day, last_day=day)
        elif header.verb == "ABSCHLUSS":
            found = _registration(content, communities[0], now)
    if not found:
        raise Refused(_("It answers a request that was not sent from here."))
    return found


def _is_answer(content: Content, process: str | None) -> bool:
    verb = content.header.verb
    if verb in ("ZUSTIMMUNG", "ABSCHLUSS"):
        return process in REGISTRATIONS
    if verb == "SENDEN":
        return process == Process.LIST
    return verb in ANSWERING_VERBS and process is not None and process not in REVOCATIONS


def _start(content: Content, community: Community, now: datetime, **fields: object) -> Conversation:
    header = content.header
    return Conversation.objects.create(
        community=community,
        process=PROCESSES[header.topic],
        reference=header.conversation_id,
        grid_operator=header.sender,
        started_at=now,
        **fields,
    )


def _registration(content: Content, community: Community, now: datetime) -> Conversation | None:
    """Some grid operators complete it under an ID of their own, and staff may have asked in their portal."""
    same = {"community": community, "point__number": content.point}
    earlier = Conversation.objects.filter(process__in=REGISTRATIONS, **same)
    if found := earlier.filter(started_at__lte=content.header.created_at).last():
        return found
    if request := grid.pending(kind=GridRequest.Kind.REGISTER, **same).first():
        return _start(content, community, now, request=request, point=request.point, member=request.member)
    return None


def _revocation(content: Content, communities: list[Community], now: datetime) -> Conversation:
    """It names no community. A participation whose consent we never learnt goes by its point alone."""
    point = MeteringPoint.objects.filter(number=content.point).first()
    if not point or not content.last_day or not content.consent_id:
        raise Refused(_("The revocation names no metering point of ours, no consent or no last day."))
    known = {
        *GridConsent.objects.filter(community__in=communities, point_number=point.number).values_list(
            "community", "consent_id"
        ),
        *point.grid_requests.filter(community__in=communities)
        .exclude(consent_id="")
        .values_list("community", "consent_id"),
    }
    spans = Participation.objects.filter(point=point, community__in=communities)
    spans = spans.filter(Q(last_day=None) | Q(last_day__gte=content.last_day)).order_by("first_day")
    ids = {community for community, consent_id in known if consent_id == content.consent_id}
    ids = ids or {span.community_id for span in spans} - {community for community, _consent_id in known}
    if len(ids) != 1:
        raise Refused(_("It is unclear which participation the revoked consent belongs to."))
    [community] = [each for each in communities if each.pk in ids]
    asked = point.conversations.filter(community=community, consent_id=content.consent_id).first()
    holder = asked or spans.filter(community=community).first()
    fields = {"consent_id": content.consent_id, "last_day": content.last_day}
    return _start(content, community, now, point=point, member=holder and holder.member, **fields)
