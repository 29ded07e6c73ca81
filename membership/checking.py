"""Cleans what an applicant typed, and names all that is wrong with it at once."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.db.models import Field, Model
from django.utils.translation import gettext as _

from core.errors import refuse_all
from core.identifiers import clean_iban, clean_metering_point, clean_uid
from members.models import Member
from membership.data import ApplicationData, PointData
from membership.setup import Offer
from meteringpoints.models import MeteringPoint, TaxStatus
from tariffs.models import Tariff

MOST_POINTS = 200
MOST_REMARKS = 5000
POINT_FIELDS = ("direction", "site", "rid", "plant", "capacity_kw", "full_feed_in")
_TEXTS = ("company", "register_number", "first_name", "last_name", "street", "postcode", "town", "phone")
_MEMBER_FIELDS = (*_TEXTS, "name", "born_on", "email", "uid", "iban", "account_holder")


def member_from(data: ApplicationData) -> Member:
    return Member(**{name: getattr(data, name) for name in _MEMBER_FIELDS})


def point_from(data: PointData) -> MeteringPoint:
    return MeteringPoint(number=data.number, **{name: getattr(data, name) for name in POINT_FIELDS})


def checked_application(data: ApplicationData) -> ApplicationData:
    data = replace(
        data,
        **{name: _one_line(getattr(data, name)) for name in (*_TEXTS, "account_holder")},  # type: ignore[arg-type]
        email=data.email.strip().lower(),
        uid=_cleaned(clean_uid, data.uid),
        iban=_cleaned(clean_iban, data.iban),
        points=tuple(map(_clean_point, data.points)),
        packages=tuple(dict.fromkeys(data.packages)),
        remarks=data.remarks.replace("\0", "").strip(),
    )
    if not 0 < len(data.submission) <= 64:
        raise ValueError("a submission's key has 1 to 64 characters")
    problems = list(_field_faults(member_from(data), exclude=["number"]))
    if not (data.first_name and data.last_name and data.email):
        problems.append(_("First name, last name and e-mail address are needed."))
    if len(data.remarks) > MOST_REMARKS:
        problems.append(_("The remarks can have at most %(most)d characters.") % {"most": MOST_REMARKS})
    refuse_all([*problems, *_points_faults(data.points, data.packages, data.uid)])
    return data


def checked_points(points: Sequence[PointData], packages: Collection[str], *, uid: str) -> list[PointData]:
    points = [_clean_point(point) for point in points]
    refuse_all(list(_points_faults(points, packages, uid)))
    return points


def _one_line(text: str) -> str:
    return " ".join(text.replace("\0", "").split())


def _cleaned(clean: Callable[[str], str], text: str) -> str:
    """What cannot be cleaned stays as it is, for the field's validator to name."""
    with suppress(ValidationError):
        return clean(text)
    return text.strip()


def _clean_point(point: PointData) -> PointData:
    point = replace(point, number=_cleaned(clean_metering_point, point.number), site=_one_line(point.site))
    if point.feeds_in:
        return point
    return replace(
        point, plant="", capacity_kw=None, full_feed_in=False, runs_plant=True, tax_status="private"
    )


def _field_faults(instance: Model, exclude: Collection[str] = ()) -> Iterator[str]:
    try:
        instance.clean_fields(exclude)
    except ValidationError as invalid:
        for name, messages in invalid.message_dict.items():
            field = instance._meta.get_field(name)
            assert isinstance(field, Field)
            yield f"{field.verbose_name}: {messages[0]}"


def _points_faults(points: Sequence[PointData], packages: Collection[str], uid: str) -> Iterator[str]:
    if not packages or not set(packages) <= set(Offer().packages):
        yield _("Choose at least one of the offered packages.")
    if not 0 < len(points) <= MOST_POINTS:
        yield _("Enter between 1 and %(most)d metering points.") % {"most": MOST_POINTS}
        return
    sides = dict(Tariff.objects.values_list("code", "side"))
    seen = set()
    for point in points:
        faults = [*_field_faults(point_from(point)), *_point_faults(point, uid, sides)]
        if point.number in seen:
            faults.append(_("This metering point is entered twice."))
        seen.add(point.number)
        yield from (f"{point.number[:40]}: {fault}" for fault in faults)


def _point_faults(point: PointData, uid: str, sides: dict[str, str]) -> Iterator[str]:
    if point.feeds_in and not (point.plant and point.capacity_kw):
        yield _("A plant needs its type and capacity.")
    if point.tax_status not in TaxStatus.Status.values:
        yield _("Choose the plant's tax status.")
    if point.tax_status == TaxStatus.Status.BUSINESS and not uid:
        yield _("A business liable to VAT needs its UID.")
    if point.tax_status == TaxStatus.Status.FARMER and point.full_feed_in:
        yield _("The farmers' flat rate does not apply to a full feed-in plant.")
    if point.yearly_kwh is not None and point.yearly_kwh < 0:
        yield _("The yearly consumption cannot be negative.")
    if point.regional_factor is not None and not 1 <= point.regional_factor <= 99:
        yield _("Each package needs a factor of at least 1.")
    side = Tariff.Side.PRODUCER if point.feeds_in else Tariff.Side.CONSUMER
    if any(sides.get(code) != side for code in point.tariffs.values()):
        yield _("This tariff is not offered for this metering point.")
