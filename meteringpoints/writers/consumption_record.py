"""Writes a ConsumptionRecord 01.41, as a grid operator would."""

from lxml import etree
from lxml.builder import ElementMaker

from core.days import VIENNA, slot_start
from core.units import from_millionths
from core.xmlfiles import Element
from meteringpoints.metercodes import METER_CODES, NAMESPACE_STEM
from meteringpoints.readings import Quality, Readings, Series

_NAMESPACES = {
    "cp": f"{NAMESPACE_STEM}01p41",
    "ct": "http://www.ebutilities.at/schemata/customerprocesses/common/types/01p20",
}
_CP = ElementMaker(namespace=_NAMESPACES["cp"], nsmap=_NAMESPACES)
_CT = ElementMaker(namespace=_NAMESPACES["ct"], nsmap=_NAMESPACES)
_METER_CODE_OF = {meaning: meter_code for meter_code, meaning in METER_CODES.items()}
# This version demands a quality, and an unrated value is billable.
_METHODS = {Quality.L1: "L1", Quality.UNRATED: "L1", Quality.L2: "L2", Quality.L3: "L3"}


def write_consumption_record(
    readings: Readings, *, conversation_id: str = "", simulated: bool = False
) -> bytes:
    """The message for the one point of `readings`. Quarter hours without a value are left out."""
    series = [each for each in readings.series if each.quality.any()]
    if len({each.point for each in series}) != 1 or not readings.created_at:
        raise ValueError("A message needs a creation time and values of exactly one point.")
    message = _CP.ConsumptionRecord(
        _CP.MarketParticipantDirectory(
            _CT.RoutingHeader(
                _CT.Sender(_CT.MessageAddress(readings.sender), AddressType="ECNumber"),
                _CT.Receiver(_CT.MessageAddress(readings.receiver), AddressType="ECNumber"),
                _CT.DocumentCreationDateTime(readings.created_at.isoformat()),
            ),
            _CT.Sector("01"),
            _CP.MessageCode("DATEN_CRMSG"),
            DocumentMode="SIMU" if simulated else "PROD",
            Duplicate="false",
            SchemaVersion="01.41",
        ),
        _CP.ProcessDirectory(
            _CT.MessageId(readings.message_id),
            _CT.ConversationId(conversation_id or readings.message_id),
            _CT.ProcessDate(readings.created_at.astimezone(VIENNA).date().isoformat()),
            _CT.MeteringPoint(series[0].point),
            *([_CP.ECID(readings.ec_id)] if readings.ec_id else []),
            _energy(series),
        ),
    )
    return etree.tostring(message, xml_declaration=True, encoding="UTF-8")


def _energy(series: list[Series]) -> Element:
    first, end = min(int(each.slots[0]) for each in series), max(int(each.slots[-1]) for each in series) + 1
    times = {slot: slot_start(slot).isoformat() for slot in range(first, end + 1)}
    data = [_energy_data(each, times) for each in series]
    return _CP.Energy(
        _CP.MeteringReason("00"),
        _CP.MeteringPeriodStart(times[first]),
        _CP.MeteringPeriodEnd(times[end]),
        _CP.MeteringIntervall("QH"),
        _CP.NumberOfMeteringIntervall(str(sum(map(len, data)))),
        *data,
    )


def _energy_data(series: Series, times: dict[int, str]) -> Element:
    data = _CP.EnergyData(MeterCode=_METER_CODE_OF[series.direction, series.code], UOM="KWH")
    entry_tag, *tags = (f"{{{_NAMESPACES['cp']}}}{tag}" for tag in ("EP", "DTF", "DTT", "MM", "BQ"))
    for slot, ukwh, quality in zip(
        series.slots.tolist(), series.ukwh.tolist(), series.quality.tolist(), strict=True
    ):
        if quality != Quality.NONE:
            entry = etree.SubElement(data, entry_tag)
            texts = (times[slot], times[slot + 1], _METHODS[quality], f"{from_millionths(ukwh):f}")
            for tag, text in zip(tags, texts, strict=True):
                etree.SubElement(entry, tag).text = text
    return data
