"""What an applicant tells us."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

import msgspec
from django.db import models
from django.utils.translation import gettext_lazy as _

T = TypeVar("T")


class Package(models.TextChoices):
    REGIONAL = "regional", _("Regional package")
    AUSTRIA = "austria", _("Austria package")


@dataclass(frozen=True, kw_only=True)
class PointData:
    number: str  # as typed
    direction: str  # a `MeteringPoint.Direction`
    site: str = ""
    rid: int | None = None
    yearly_kwh: int | None = None
    plant: str = ""  # a `MeteringPoint.Plant`
    capacity_kw: Decimal | None = None
    full_feed_in: bool = False
    runs_plant: bool = True  # false if someone other than the member will run it
    tax_status: str = "private"  # a `TaxStatus.Status`
    tariffs: dict[str, str] = field(default_factory=dict)  # tariff code by package, if chosen
    regional_factor: int | None = None  # the member's own split between both packages

    @property
    def grid_operator(self) -> str:
        return self.number[:8]

    @property
    def feeds_in(self) -> bool:
        return self.direction == "generation"


@dataclass(frozen=True, kw_only=True)
class ApplicationData:
    submission: str  # a random key of the filled-in form, up to 64 characters
    company: str = ""  # or municipality
    register_number: str = ""
    uid: str = ""
    first_name: str
    last_name: str
    born_on: date | None = None
    street: str
    postcode: str
    town: str
    email: str
    phone: str = ""
    account_holder: str = ""
    iban: str = ""
    points: tuple[PointData, ...]
    packages: tuple[str, ...]
    top_up_eur: Decimal | None = None  # one of `topups.top_up_choices`; the lowest if left out
    remarks: str = ""
    consents: tuple[str, ...] = ()  # the ticked keys of `consents.consents_needed`

    @property
    def name(self) -> str:
        return self.company or f"{self.first_name} {self.last_name}"


def to_json(data: PointData | ApplicationData) -> dict[str, Any]:
    return msgspec.json.decode(msgspec.json.encode(data, enc_hook=str))


def from_json(stored: dict[str, Any], kind: type[T]) -> T:
    return msgspec.convert(stored, kind)
