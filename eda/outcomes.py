"""What a set of answers comes to. Their order of arrival plays no part."""

from collections.abc import Iterable
from dataclasses import dataclass

from eda.codes import AGREEABLE, CONSENT_ENDED, NOTED
from eda.content import SEND_ERROR, Content
from eda.models import Conversation

State = Conversation.State

# A completion outranks a refusal: the grid operator allocates energy from then on, whatever else it wrote.
_RANKS = [State.FAILED, State.ACKNOWLEDGED, State.CONSENTED, State.REFUSED, State.DONE]
_STATES = {
    "ZUSTIMMUNG": State.CONSENTED,
    "ABLEHNUNG": State.REFUSED,
    "ABBRUCH": State.REFUSED,
    "ABSCHLUSS": State.DONE,
    "SENDEN": State.DONE,
    "AUFHEBUNG": State.DONE,
    "DATEN": State.DONE,
    SEND_ERROR: State.FAILED,
}
ANSWERING_VERBS = {"ANTWORT", "ZUSTIMMUNG", "ABLEHNUNG", "ABBRUCH", "ABSCHLUSS", "SENDEN"}


@dataclass(frozen=True)
class Outcome:
    state: Conversation.State
    decisive: Content
    consent_id: str
    approval_url: str


def outcome_of(answers: Iterable[Content]) -> Outcome:
    """The answer that goes furthest decides, and among equals the one made last."""
    ordered = sorted(
        answers,
        key=lambda each: (_RANKS.index(_state(each)), each.header.created_at, each.header.message_id),
        reverse=True,
    )
    return Outcome(
        _state(ordered[0]),
        ordered[0],
        next((each.consent_id for each in ordered if each.consent_id), ""),
        next((each.approval_url for each in ordered if each.approval_url), ""),
    )


def _state(answer: Content) -> Conversation.State:
    header, codes = answer.header, set(answer.codes)
    if header.verb != "ANTWORT":
        return _STATES[header.verb]
    if header.topic == "CCMS" and CONSENT_ENDED in codes:
        return State.DONE
    if header.topic in ("CPF", "ECC") and codes <= AGREEABLE - {NOTED}:
        return State.DONE
    return State.ACKNOWLEDGED
