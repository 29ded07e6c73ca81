import json
import os
from contextlib import suppress

import hypothesis
import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from api.schema import description
from tests.api.client import Api
from tests.routes import table_api
from tests.routes.world import DAY, World

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = int(os.environ.get("API_EXAMPLES", 2))
MODE = schemathesis.GenerationMode(os.environ.get("API_MODE", "positive"))


def test_the_schema_is_open_to_all_valid_and_without_warnings(client):
    description.cache_clear()
    GENERATOR_STATS.reset()
    validate_schema(client.get("/api/v1/schema/").json())
    assert not GENERATOR_STATS


@pytest.fixture
def application(db, settings):
    """The site in this process, within the test's transaction."""
    settings.API_RATES = settings.API_RATES | {"token": None}
    settings.ALLOWED_HOSTS = ["localhost"]
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_generated_requests_find_no_server_error_or_mismatch(application):
    world = World()
    table_api.prepare(world)
    headers = {"Authorization": f"Bearer {Api(can_write=True, reaches_all=True).secret}"}
    own, succeeded, faults = world.member, set(), {}
    # Made-up keys would end at "not found", so real ones take their place.
    known = {
        "community": own.community.code,
        "member": own.member.number,
        "tariff": "buy",
        "association": "verband-2024",
    }
    known |= {"first_day": str(DAY), "last_day": str(DAY), "from_day": str(DAY), "day": str(DAY)}
    known |= {"month": f"{DAY:%Y-%m}", "point": own.point.number, "producer": own.club.producer.point.number}
    schema = schemathesis.openapi.from_dict(json.loads(description()))

    def visit(case, is_real):
        resource = case.path.split("/")[3]
        if is_real:
            if row := world.api_rows.get(resource):
                case.path_parameters = {key: getattr(row, key) for key in case.path_parameters}
            for values in (case.query, case.body):
                if isinstance(values, dict):
                    values.update({key: known[key] for key in known if isinstance(values.get(key), str)})
        with transaction.atomic():
            response = case.call(app=application, headers=headers)
            transaction.set_rollback(True)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as found:
            faults[case.operation.label] = found.message
        if response.status_code < 300:
            succeeded.add(case.operation.label)

    limits = hypothesis.settings(
        max_examples=EXAMPLES, phases=["generate"], suppress_health_check=list(hypothesis.HealthCheck)
    )
    operations = [each.ok() for each in schema.get_all_operations()]
    for operation in operations:

        @limits
        @hypothesis.given(case=operation.as_strategy(generation_mode=MODE))
        def run(case):
            visit(case, is_real=False)
            visit(case, is_real=True)

        # An operation without input cannot be sent a wrong one.
        with suppress(*([SkipTest, hypothesis.errors.Unsatisfiable] if MODE.is_negative else [])):
            run()
    assert not faults, "\n".join(faults.values())
    assert MODE.is_negative or len(succeeded) > len(operations) * 0.6
