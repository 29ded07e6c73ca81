from meteringpoints.models import Delivery
from staff.models import Job
from tests.energy import deliver
from tests.routes.table import MEMBERS_STAFF, STAFF, WRITERS, Route


def prepare(world):
    own = world.member
    deliver(own.point, own.day, 1, community=own.community)
    world.delivery = Delivery.objects.latest("pk")
    arguments = {"files": [{"name": "report", "sha256": world.delivery.sha256}], "dry_run": True}
    world.upload = Job.objects.create(
        kind="import_energy", arguments=arguments, community=own.community, is_confined=True, state="done"
    )


def _month(world):
    return {"community": world.member.community.pk, "month": f"{world.member.day:%Y-%m}"}


def _day(world):
    own = world.member
    return {"community_id": own.community.pk, "point_id": own.point.pk, "day": own.day}


ROUTES = [
    Route("admin-month", MEMBERS_STAFF, query=_month),
    Route("admin-findings", MEMBERS_STAFF, query=_month),
    Route("admin-print", STAFF, query=_month),
    Route("admin-point-day", MEMBERS_STAFF, _day),
    Route("admin-delivery", MEMBERS_STAFF, lambda world: {"delivery_id": world.delivery.pk}),
    Route("admin-upload-replace", MEMBERS_STAFF & WRITERS, lambda world: {"job_id": world.upload.pk}),
]
