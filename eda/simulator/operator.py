"""Answers requests, and delivers each day's values."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

import msgspec
from django.utils.translation import gettext as _

from core.days import ONE_DAY, Period
from core.errors import Refused
from core.inputs import InputFile
from eda import codes, writing
from eda.content import Content, Header, Slice
from eda.ids import new_message_id
from eda.processes import grid_operator_of, is_simulation
from eda.reading import parse, read
from eda.reconciliation import slice_of
from eda.simulator.answers import notification
from eda.simulator.books import Books, Club
from eda.simulator.metering import Meter, figures, invented_ukwh
from eda.transports import folders
from eda.workdays import HORIZON, add_working_days, change_window, day_of
from members.models import Community
from meteringpoints.readings import Readings, Series, Source
from meteringpoints.writers.consumption_record import write_consumption_record

APPROVAL_URL = "https://netzbetreiber.example/freigaben"
_WRONG_DAY, _NO_CONSENT, _CONSENT_EXISTS, _UNKNOWN_COMMUNITY, _OVER_100, _NOT_IN_COMMUNITY = (
    82,
    177,
    178,
    181,
    188,
    189,
)


class Simulator:
    """Stands for every grid operator at once. Members agree at once. All that it writes is marked SIMU.

    To script it, add to `books.refusals` and `books.troubles` before a `run`.
    """

    def __init__(self, meter: Meter = invented_ukwh) -> None:
        if not is_simulation():
            raise Refused(_("The simulated grid operator runs only in the demo, apart from real data."))
        self._meter, self._path = meter, folders.inbox().parent / "simulator.json"
        self.books = Books()
        if self._path.exists():
            self.books = msgspec.json.decode(self._path.read_bytes(), type=Books)
        self._written = 0

    def run(self, now: datetime) -> int:
        """Answer the outbox, and deliver the days since the last run. Returns how many messages it wrote.

        It takes over the participations of a community that it meets for the first time.
        """
        self._now, self._written, today = now, 0, day_of(now)
        for community in Community.objects.exclude(partner_id="").exclude(ec_id__in=["", *self.books.clubs]):
            self._take_over(community)

        def answer_all(files: Iterator[InputFile]) -> None:
            for file in files:
                self._answer(read(file.name, parse(file.name, file.read())))

        folders.collect(folders.outbox(), answer_all)
        since = self.books.delivered_on or today - ONE_DAY
        mended = {each.day for each in self.books.troubles if since < each.mended_on <= today}
        for club in self.books.clubs.values():
            for day in sorted(mended.union(Period(since, today))):
                for series in self._figures(club, day).values():
                    self._deliver(club, series)
        self.books.delivered_on = max(since, today)
        self._save()
        return self._written

    def revoke(
        self, community: Community, point: str, last_day: date, now: datetime, *, by_member: bool = True
    ) -> None:
        self._now, club = now, self.books.clubs[community.ec_id]
        if not (running := club.running(point)):
            raise Refused(_("The metering point does not take part on %(day)s.") % {"day": last_day})
        club.end(point, last_day)
        header = self._header(
            f"AUFHEBUNG_CCM{'C' if by_member else 'I'}", club.operator_of(point), club.partner_id
        )
        self._write(header, writing.revocation(header, "01.10", point, running.consent_id, last_day))
        self._save()

    def _take_over(self, community: Community) -> None:
        club = Club(community.partner_id, community.ec_id, grid_operator_of(community, ""))
        for span in community.participations.select_related("point").order_by("point", "first_day"):
            terms = replace(slice_of(span), consent_id=f"SIMU{span.pk}")
            last = club.slices[-1] if club.slices else None
            if last and (last.point, last.period.end) == (terms.point, terms.period.start):
                terms = replace(terms, consent_id=last.consent_id, activated_on=last.activated_on)
            club.slices.append(terms)
        self.books.clubs[club.ec_id] = club

    def _answer(self, request: Content) -> None:
        header = request.header
        if header.message_id in self.books.answered:
            return
        self.books.answered.add(header.message_id)
        club = self._club_of(request)
        if refusal := self.books.refusals.pop(request.point, None) or (not club and [_UNKNOWN_COMMUNITY]):
            self._notify("ABLEHNUNG", request, *refusal)
        elif club:
            handlers = {"ECON": self._register, "ECOF": self._register, "CCMS": self._deregister}
            handlers |= {"CPF": self._change, "ECC": self._change, "PT": self._resend, "ECP": self._list}
            if code := handlers[header.topic](club, request):
                self._notify("ABLEHNUNG", request, code)

    def _club_of(self, request: Content) -> Club | None:
        own = [club for club in self.books.clubs.values() if club.partner_id == request.header.sender]
        holding = (club for club in own if any(each.point == request.point for each in club.slices))
        return self.books.clubs.get(request.ec_id or request.point) or next(holding, None)

    def _is_in_time(self, request: Content, day: date) -> bool:
        sent_on = day_of(request.header.created_at)
        return sent_on < day <= add_working_days(sent_on, HORIZON)

    def _exceeds_100(self, club: Club, asked: Slice) -> bool:
        others = (each.running(asked.point) for each in self.books.clubs.values() if each is not club)
        return sum(each.factor or 0 for each in [asked, *others] if each) > 100

    # Each of these returns the code of its refusal, if it refuses.

    def _register(self, club: Club, request: Content) -> int | None:
        [asked] = request.slices
        if not self._is_in_time(request, asked.period.start):
            return _WRONG_DAY
        if club.running(asked.point):
            return _CONSENT_EXISTS
        if self._exceeds_100(club, asked):
            return _OVER_100
        granted = replace(asked, consent_id=new_message_id(request.header.receiver, self._now))
        club.slices.append(granted)
        self._notify("ANTWORT", request, codes.RECEIVED, link=APPROVAL_URL)
        self._notify("ZUSTIMMUNG", request, codes.CONSENT_GIVEN, consent_id=granted.consent_id)
        self._send_list("ABSCHLUSS", request, club, [granted])
        return None

    def _deregister(self, club: Club, request: Content) -> int | None:
        running = club.running(request.point)
        if not running or running.consent_id != request.consent_id:
            return _NO_CONSENT
        if not request.last_day or not self._is_in_time(request, request.last_day):
            return _WRONG_DAY
        club.end(request.point, request.last_day)
        self._notify("ANTWORT", request, codes.CONSENT_ENDED, consent_id=request.consent_id)
        return None

    def _change(self, club: Club, request: Content) -> int | None:
        [asked], sent_at = request.slices, request.header.created_at
        if change_window(sent_at)[0] > sent_at or asked.period.start != day_of(sent_at) + ONE_DAY:
            return _WRONG_DAY
        if not (running := club.running(asked.point)):
            return _NOT_IN_COMMUNITY
        if self._exceeds_100(club, asked):
            return _OVER_100
        self._send_list(
            "ANTWORT", request, club, [club.change(running, asked.period.start, asked.factor, asked.share)]
        )
        return None

    def _resend(self, club: Club, request: Content) -> int | None:
        past = (day for day in request.window or () if day < day_of(self._now))
        if not (days := list(filter(None, (self._figures(club, day).get(request.point) for day in past)))):
            return codes.NO_DATA
        self._notify("ANTWORT", request, codes.ACCEPTED)
        for series in days:
            self._deliver(club, series, request.header.conversation_id)
        return None

    def _list(self, club: Club, request: Content) -> None:
        own = [each for each in club.slices if club.operator_of(each.point) == request.header.receiver]
        listed = [each for each in own if request.window and each.period & request.window]
        self._send_list("SENDEN", request, club, sorted(listed, key=lambda each: (each.point, each.period)))

    def _figures(self, club: Club, day: date) -> dict[str, list[Series]]:
        unmended = [each for each in self.books.troubles if each.mended_on > day_of(self._now)]
        return figures(club.on(day), day, self._meter, unmended)

    def _deliver(self, club: Club, series: list[Series], conversation_id: str = "") -> None:
        header = self._header("DATEN_CRMSG", club.operator_of(series[0].point), club.partner_id)
        routing = {name: getattr(header, name) for name in ("created_at", "sender", "receiver", "message_id")}
        readings = Readings(Source.XML, series, ec_id=club.ec_id, **routing)
        self._write(
            header, write_consumption_record(readings, conversation_id=conversation_id, simulated=True)
        )

    def _notify(self, verb: str, request: Content, *response_codes: int, **more: str) -> None:
        header = self._reply(verb, request)
        self._write(header, notification(header, request, response_codes, **more))

    def _send_list(self, verb: str, request: Content, club: Club, slices: list[Slice]) -> None:
        header = self._reply(verb, request)
        self._write(header, writing.point_list(header, "01.20", day_of(self._now), club.ec_id, slices))

    def _reply(self, verb: str, request: Content) -> Header:
        asked = request.header
        header = self._header(f"{verb}_{asked.topic}", asked.receiver, asked.sender)
        return replace(header, conversation_id=asked.conversation_id)

    def _header(self, code: str, sender: str, receiver: str) -> Header:
        own_id = new_message_id(sender, self._now)
        ids = {"message_id": own_id, "conversation_id": own_id}
        return Header(
            code=code, sender=sender, receiver=receiver, created_at=self._now, is_simulated=True, **ids
        )

    def _write(self, header: Header, content: bytes) -> None:
        folders.write(folders.inbox(), f"{header.code}_{header.message_id}.xml", content)
        self._written += 1

    def _save(self) -> None:
        folders.write(self._path.parent, self._path.name, msgspec.json.encode(self.books))
