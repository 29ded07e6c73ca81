from staff.models import Job
from tests.routes.table import OPERATOR, Route


def prepare(world):
    world.proposal = Job.objects.create(kind="suggest_factors", state="done", result={"data": {}})


ROUTES = [Route("admin-factors-apply", OPERATOR, lambda world: {"job_id": world.proposal.pk})]
