"""Writes the notifications that only a grid operator sends."""

from collections.abc import Sequence

from eda.content import Content, Header
from eda.ids import request_id
from eda.writing import Draft

_ABOUT_CONSENTS = ("ECON", "ECOF", "CCMS")


def notification(
    header: Header, request: Content, codes: Sequence[int], consent_id: str = "", link: str = ""
) -> bytes:
    is_about_consent = header.topic in _ABOUT_CONSENTS
    draft = (
        Draft("CMNotification", "01.20", header)
        if is_about_consent
        else Draft("CPNotification", "01.13", header)
    )
    listed = [draft.own.ResponseCode(str(code)) for code in codes]
    asked = request.header.message_id
    if not is_about_consent:
        return draft.finish(draft.own.ResponseData(*draft.fields(OriginalMessageID=asked), *listed))
    return draft.finish(
        *draft.fields(CMRequestId=request_id(asked)),
        draft.own.ResponseData(*draft.fields(ConsentId=consent_id, MeteringPoint=request.point), *listed),
        *draft.fields(PortalApprovalURL=link),
    )
