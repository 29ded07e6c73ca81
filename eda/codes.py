"""The grid operators' response codes: what each means, and what staff can do about it."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

NOTED, ACCEPTED, NO_DATA, RECEIVED, OTHER_DAY, CONSENT_GIVEN, CONSENT_ENDED = 69, 70, 94, 99, 105, 175, 176
AGREEABLE = {NOTED, ACCEPTED, RECEIVED, OTHER_DAY, CONSENT_GIVEN, CONSENT_ENDED}

_NOTHING = _("No action is needed.")
_WAIT = _("Wait for the next message.")
_NUMBER = _("Compare the point's number and direction with the member's grid bill.")
_AGAIN = _("Make the request again.")
_LATER = _("Make the request again in a few days.")
_ASK = _("Ask the grid operator, and name the conversation ID.")
_LIST = _("Ask for the list of points and compare it with ours.")
_METER = _("The member has to ask the grid operator for quarter-hour readings. Then register again.")
_MEMBER = _("Talk to the member, and register again if they still want to take part.")
_OTHERS = _("The member has to lower the factor in another community, or leave that one.")
_CONTRACT = _("Compare the community's ID and allocation model with its grid contract.")
_SHARES = _("Lower other static shares first.")
_AREA = _("Check the RID, or offer the member a BEG.")

_CODES = {
    12: (_("A deadline has passed."), _AGAIN),
    37: (_("This can no longer be cancelled."), _ASK),
    55: (_("The point is not assigned to us on those days."), _LIST),
    56: (_("The grid operator does not know the point."), _NUMBER),
    57: (_("No supplier serves the point."), _MEMBER),
    69: (_("The grid operator will deal with it later."), _WAIT),
    70: (_("The grid operator has accepted the request."), _WAIT),
    73: (_("Something is missing in the request."), _ASK),
    76: (_("Something in the request is invalid."), _ASK),
    79: (_("The grid operator refuses without naming a cause."), _ASK),
    82: (_("The request came on the wrong day or at the wrong hour."), _AGAIN),
    86: (_("Another process is under way for the point."), _LATER),
    90: (_("The point has no smart meter."), _METER),
    94: (_("The grid operator has no values for those days."), _LATER),
    98: (_("The day lies too far ahead."), _LATER),
    99: (_("The request has arrived."), _WAIT),
    104: (_("The point has the other direction."), _NUMBER),
    105: (_("The request is accepted, but for another day."), _LIST),
    155: (_("The meter cannot be read by the quarter hour."), _METER),
    156: (_("The point is assigned already."), _LIST),
    157: (_("The point is assigned to an operator already."), _LIST),
    158: (_("The point is not allowed to take part."), _ASK),
    159: (_("On that day the point is out of use or has no meter."), _MEMBER),
    160: (_("The allocation model is not the agreed one."), _CONTRACT),
    172: (_("The member has declined in the grid operator's portal."), _MEMBER),
    173: (_("The member has not agreed in time."), _MEMBER),
    174: (_("The grid operator cannot deliver these data."), _ASK),
    175: (_("The member has given their consent."), _WAIT),
    176: (_("The consent ends as we asked."), _NOTHING),
    177: (_("The grid operator holds no consent for the point."), _LIST),
    178: (_("The grid operator holds a consent for the point already."), _LIST),
    179: (_("The request's ID has been used before."), _AGAIN),
    180: (_("The consent or the code has run out."), _LIST),
    181: (_("The grid operator does not know the community ID."), _CONTRACT),
    182: (_("The meter cannot be read remotely yet."), _METER),
    183: (_("The static shares would come to more than the whole."), _SHARES),
    184: (_("The member has opted out of quarter-hour readings."), _METER),
    185: (_("The point lies outside the community's area."), _AREA),
    186: (_("The static share cannot be changed."), _CONTRACT),
    187: (_("The consent belongs to another point."), _LIST),
    188: (_("The point's factors would come to more than the whole."), _OTHERS),
    189: (_("The point does not belong to this community."), _LIST),
    196: (_("The point is in too many communities."), _OTHERS),
    197: (_("The point belongs to no community."), _LIST),
    203: (_("The member has taken their consent back."), _MEMBER),
    204: (_("The connection to the meter is too unreliable."), _ASK),
    207: (_("The grid operator finds no such registration."), _LIST),
    208: (_("The point is in a community already."), _OTHERS),
    209: (_("The meter cannot be read by the quarter hour."), _METER),
}


@dataclass(frozen=True)
class Explained:
    code: int
    meaning: str
    advice: str


def explain(codes: Iterable[int]) -> list[Explained]:
    unknown = (gettext("We do not know this code."), _ASK)
    return [Explained(code, *map(str, _CODES.get(code, unknown))) for code in codes]


def in_words(codes: Iterable[int]) -> str:
    return " ".join(f"{each.meaning} ({each.code})" for each in explain(codes))
