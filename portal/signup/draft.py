"""What an applicant has typed so far. It lives in the session as typed, and is checked anew at each use."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from secrets import token_urlsafe
from typing import Any, TypeVar

from django import forms
from django.contrib.sessions.backends.base import SessionBase
from django.http import QueryDict
from django.urls import reverse
from django.utils.datastructures import MultiValueDict

from membership.consents import consents_needed
from membership.data import ApplicationData, PointData
from portal.signup.forms import BankForm, ConsentForm, PackageForm, PersonForm, TariffForm
from portal.signup.joining import offered_mandate
from portal.signup.pointform import PointForm

F = TypeVar("F", bound=forms.Form)
_KEY = "signup"
_SENT = "signup-sent-steps"
_POINT = "point-"
# Longer than any field allows, so that cutting never makes an input valid.
_MOST_KEPT = 6000


@dataclass(frozen=True)
class Point:
    slot: int
    form: PointForm


class Draft:
    def __init__(self, session: SessionBase, today: date) -> None:
        self._session, self._today = session, today
        self._state = session.get(_KEY) or _fresh({})
        self._steps: dict[str, dict[str, Any]] = self._state["steps"]

    def keep(self, step: str, form: forms.Form, posted: QueryDict, *, done: bool) -> None:
        """A step that is not `done` was left backwards, and comes back without complaints."""
        typed = {name: [text[:_MOST_KEPT] for text in posted.getlist(name)[:5]] for name in form.fields}
        self._steps[step] = {"typed": {name: texts for name, texts in typed.items() if texts}, "done": done}
        self._session[_KEY] = self._state

    def forget(self, step: str) -> None:
        if self._steps.pop(step, None):
            self._session[_KEY] = self._state

    def put_aside(self) -> None:
        """The form is empty for the next applicant, unless `take_up` brings this one back."""
        self._session.pop(_KEY, None)
        self._session[_SENT] = self._steps

    @cached_property
    def person(self) -> PersonForm:
        return self._form("person", PersonForm, today=self._today)

    @cached_property
    def points(self) -> list[Point]:
        found: list[Point] = []
        for slot in sorted(int(step.removeprefix(_POINT)) for step in self._steps if step.startswith(_POINT)):
            found.append(Point(slot, self._point(slot, found)))
        return found

    def point(self, slot: int) -> PointForm:
        return self._point(slot, [each for each in self.points if each.slot != slot])

    @cached_property
    def package(self) -> PackageForm:
        return self._form("package", PackageForm)

    @cached_property
    def tariff(self) -> TariffForm:
        options: dict[str, Any] = {
            "points": self._point_data,
            "packages": self._packages,
            "today": self._today,
        }
        form = self._form("tariff", TariffForm, **options)
        return form if form.fields else TariffForm({}, **options)

    @cached_property
    def bank(self) -> BankForm:
        person = self.person.cleaned_data
        holder = person["company"] or f"{person['first_name']} {person['last_name']}"
        return self._form("bank", BankForm, {"account_holder": holder}, point_count=len(self.points))

    @cached_property
    def consents(self) -> ConsentForm:
        needed = consents_needed(self._point_data, self._packages, mandate_text=offered_mandate())
        return self._form("consents", ConsentForm, needed=needed)

    def first_gap(self, before: str) -> str | None:
        """The address of the first step before this one that still needs something."""
        for step in ("person", "points", "package", "tariff", "bank", "consents"):
            if step == before:
                break
            if step != "points":
                if not getattr(self, step).is_valid():
                    return url_of(step)
            elif not self.points:
                return reverse("signup-point", args=[1])
            elif unfinished := [each for each in self.points if not each.form.is_valid()]:
                return reverse("signup-point", args=[unfinished[0].slot])
        return None

    def application(self) -> ApplicationData:
        return ApplicationData(
            submission=self._state["submission"],
            **self.person.cleaned_data,
            **self.bank.cleaned_data,
            points=tuple(self.tariff.points()),
            packages=tuple(self._packages),
            consents=tuple(each.key for each in self.consents.ticked()),
        )

    @property
    def _point_data(self) -> list[PointData]:
        return [each.form.point() for each in self.points]

    @property
    def _packages(self) -> list[str]:
        return list(dict.fromkeys(self.package.cleaned_data["packages"]))

    def _point(self, slot: int, others: list[Point]) -> PointForm:
        entered = [each.form.cleaned_data["number"] for each in others if each.form.is_valid()]
        person = self.person.cleaned_data
        site = f"{person['street']}, {person['postcode']} {person['town']}"
        return self._form(point_step(slot), PointForm, {"site": site}, uid=person["uid"], entered=entered)

    def _form(self, step: str, kind: type[F], initial: dict[str, Any] | None = None, **options: Any) -> F:
        if step not in self._steps:
            return kind(initial=initial, **options)
        typed = MultiValueDict(self._steps[step]["typed"])
        if self._steps[step]["done"]:
            return kind(typed, **options)
        form = kind(**options)
        form.initial = {
            name: field.widget.value_from_datadict(typed, MultiValueDict(), name)
            for name, field in form.fields.items()
        }
        return form


def take_up(session: SessionBase) -> None:
    """What was sent last becomes the draft of a new application."""
    session[_KEY] = _fresh(session.pop(_SENT, {}))


def drop_sent(session: SessionBase) -> None:
    session.pop(_SENT, None)


def _fresh(steps: dict[str, Any]) -> dict[str, Any]:
    return {"submission": token_urlsafe(24), "steps": steps}


def point_step(slot: int) -> str:
    return f"{_POINT}{slot}"


def url_of(step: str) -> str:
    return reverse("signup" if step == "person" else f"signup-{step}")
