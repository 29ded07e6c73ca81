"""Writes messages. The order of elements is the schemas'."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from lxml import etree
from lxml.builder import ElementMaker

from core.days import VIENNA, Period
from core.xmlfiles import Element
from eda.content import NAMESPACE_STEM, Header, Slice
from eda.ids import request_id
from eda.workdays import day_of, midnight

_COMMON = f"{NAMESPACE_STEM}customerprocesses/common/types/01p20"
_DATA_TYPE = "EnergyCommunityRegistration"


class Draft:
    """One message in the making. `own` and `common` make elements of its two namespaces."""

    def __init__(self, root: str, version: str, header: Header) -> None:
        family = "customerconsent" if root.startswith("CM") else "customerprocesses"
        namespace = f"{NAMESPACE_STEM}{family}/{root.lower()}/{version.replace('.', 'p')}"
        prefixes = {"cp": namespace, "ct": _COMMON}
        self.own = ElementMaker(namespace=namespace, nsmap=prefixes)
        self.common = ElementMaker(namespace=_COMMON, nsmap=prefixes)
        self._root, self._version, self._header = root, version, header

    def fields(self, **values: object) -> list[Element]:
        """An element for each value that is given."""
        texts = {tag: f"{v:f}" if isinstance(v, Decimal) else v for tag, v in values.items()}
        return [self.own(tag, str(text)) for tag, text in texts.items() if text not in (None, "")]

    def finish(self, *body: Element) -> bytes:
        own, common, header = self.own, self.common, self._header
        ids = own if self._root == "ECMPList" else common
        created_at = header.created_at.astimezone(VIENNA).isoformat(timespec="seconds")
        directory = own.MarketParticipantDirectory(
            common.RoutingHeader(
                common.Sender(common.MessageAddress(header.sender), AddressType="ECNumber"),
                common.Receiver(common.MessageAddress(header.receiver), AddressType="ECNumber"),
                common.DocumentCreationDateTime(created_at),
            ),
            common.Sector("01"),
            own.MessageCode(header.code),
            DocumentMode="SIMU" if header.is_simulated else "PROD",
            Duplicate="false",
            SchemaVersion=self._version,
        )
        process = own.ProcessDirectory(
            ids.MessageId(header.message_id), ids.ConversationId(header.conversation_id), *body
        )
        return etree.tostring(own(self._root, directory, process), xml_declaration=True, encoding="UTF-8")


def registration(header: Header, version: str, ec_id: str, terms: Slice) -> bytes:
    """With a consent ID in `terms`, that is the code which the member got from the grid operator."""
    draft = Draft("CMRequest", version, header)
    asked = draft.fields(
        ReqDatType=_DATA_TYPE,
        DateFrom=terms.period.start,
        ECID=ec_id,
        ECPartFact=terms.factor,
        ECShare=terms.share,
        EnergyDirection=terms.direction.upper(),
    )
    about = draft.fields(
        ProcessDate=day_of(header.created_at),
        MeteringPoint=terms.point,
        CMRequestId=request_id(header.message_id),
        ConsentId=terms.consent_id,
    )
    return draft.finish(*about, draft.own.CMRequest(*asked))


def revocation(header: Header, version: str, point: str, consent_id: str, last_day: date) -> bytes:
    draft = Draft("CMRevoke", version, header)
    key = None if version == "01.00" else 0
    return draft.finish(
        *draft.fields(
            ConsentId=consent_id, MeteringPoint=point, ConsentEnd=last_day, ReasonKey=key, Reason="Abmeldung"
        )
    )


def enquiry(header: Header, version: str, subject: str, window: Period) -> bytes:
    """Asks for a point's data, or with a community ID as `subject` for the list of points."""
    draft = Draft("CPRequest", version, header)
    start, end = (midnight(day).isoformat() for day in (window.start, window.end))
    return draft.finish(
        draft.common.ProcessDate(str(day_of(header.created_at))),
        draft.common.MeteringPoint(subject),
        draft.own.Extension(*draft.fields(DateTimeFrom=start, DateTimeTo=end, AssumptionOfCosts="false")),
    )


def point_list(
    header: Header, version: str, day: date, ec_id: str, slices: Sequence[Slice], **community: str
) -> bytes:
    """`community` takes ECType and ECDisModel. The slices of one point follow each other."""
    draft = Draft("ECMPList", version, header)

    def span(each: Slice) -> Element:
        return draft.own.MPTimeData(
            *draft.fields(
                DateFrom=each.period.start,
                DateTo=date.max if each.period.end == date.max else each.period.last_day,
                EnergyDirection=each.direction.upper(),
                ECPartFact=each.factor,
                DataType=_DATA_TYPE if version >= "01.20" else None,
                DateActivate=each.activated_on,
                ECShare=each.share,
            )
        )

    points = [
        draft.own.MPListData(*draft.fields(MeteringPoint=point, ConsentId=consent_id), *map(span, spans))
        for (point, consent_id), spans in groupby(slices, lambda each: (each.point, each.consent_id))
    ]
    return draft.finish(*draft.fields(ProcessDate=day, ECID=ec_id, **community), *points)
