"""No image is built here. What the containers would run is run as plain processes."""

import json
import os
import re
import tomllib
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.operations import compose
from tests.services import free_port, needs_postgres

DOTENV = {"SITE_URL": "https://strom.example.org", "POSTGRES_PASSWORD": "invented"}
PERSONAL = "mira.eigenbrot"


@pytest.mark.parametrize("name", DOTENV)
def test_nothing_starts_without_an_address_and_a_password(name):
    with pytest.raises(compose.MissingVariable, match=name):
        compose.services(DOTENV | {name: ""})


def test_there_is_no_default_secret_and_no_open_door():
    services = compose.services(DOTENV)
    variables = [pair for each in services.values() for pair in each.get("environment", {}).items()]
    assert {value for name, value in variables if re.search("PASSWORD|SECRET", name)} == {"invented"}
    assert not any(urlsplit(value).password for _name, value in variables)
    assert [port for each in services.values() for port in each.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert compose.instructions("USER") == ["teilstrom"]
    assert [name for name, each in services.items() if "user" in each or not each["volumes"]] == []


def test_the_site_waits_for_the_migrations():
    services = compose.services(DOTENV)
    assert services["migrate"]["depends_on"] == {"db": {"condition": "service_healthy"}}
    for name in ("web", "worker", "beat"):
        assert services[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}


def test_the_image_gets_all_that_the_wheel_and_its_pdfs_need():
    project = tomllib.loads((compose.ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    let_in = re.findall(r"^!(.*)", (compose.ROOT / ".dockerignore").read_text(), re.MULTILINE)
    others = {
        "README.md",
        "constraints.txt",
        "hatch_build.py",
        "pyproject.toml",
        "locale",
        "static",
        "templates",
    }
    assert set(let_in) == {*packages, *others}
    libraries = re.search(r'pdf\) packages="(.*)"', (compose.ROOT / ".ci/system-packages").read_text())[1]
    assert libraries in " ".join(compose.instructions("RUN"))


@pytest.fixture
def stack(new_database, tmp_path):
    server, web, redis = urlsplit(new_database), free_port(), free_port()
    local = {
        "postgresql://teilstrom@db:5432/teilstrom": new_database,
        "redis://redis:6379/0": f"redis://127.0.0.1:{redis}/0",
        "6379": str(redis),
        "0.0.0.0:8000": f"127.0.0.1:{web}",
        "http://127.0.0.1:8000": f"http://127.0.0.1:{web}",
        "/data": str(tmp_path / "volume"),
    }
    small = {"WEB_CONCURRENCY": "1", "WORKER_CONCURRENCY": "1"}
    stack = compose.Stack(
        DOTENV | small | {"POSTGRES_PASSWORD": server.password or "invented"}, local, tmp_path
    )
    stack.web_port = web
    stack.start_redis = lambda: stack.start("redis", "--bind", "127.0.0.1", "--port", str(redis))
    yield stack
    stack.kill()


def get(stack, path, **headers):
    """As the proxy asks."""
    connection = HTTPConnection("127.0.0.1", stack.web_port, timeout=120)
    connection.request(
        "GET", path, headers={"Host": "strom.example.org", "X-Forwarded-Proto": "https"} | headers
    )
    with connection.getresponse() as response:
        response.text = response.read().decode()
    connection.close()
    return response


def lines(stack, name):
    whole_lines = stack.log(name).split("\n")[:-1]
    return [json.loads(line) for line in whole_lines if line and not line.startswith("worker: Warm shutdown")]


@needs_postgres
def test_the_services_start_work_together_and_stop(stack, new_database, tmp_path):
    stack.start_redis()
    stack.wait_for("redis", lambda: stack.is_healthy("redis"))
    assert not any(map(stack.is_healthy, ("web", "beat")))
    migrated = stack.run("migrate")
    assert "https://strom.example.org/admin/start/ with the code" in migrated.stderr, migrated.stderr
    checked = stack.run("web", "teilstrom", "check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr
    for name in ("web", "worker", "beat"):
        stack.start(name)
    for name in ("web", "beat", "worker"):
        stack.wait_for(name, lambda name=name: stack.is_healthy(name))

    page = get(stack, "/admin/start/")
    assert (page.status, "max-age" in page.headers["Strict-Transport-Security"]) == (200, True)
    static = re.findall(r'(?:href|src)="(/static/[^"]+)"', page.text)
    assert static
    assert {get(stack, path).status for path in static if not path.endswith("woff2")} == {200}
    assert get(stack, "/admin/start/", **{"X-Forwarded-Proto": "http"}).status == 301
    assert get(stack, f"/portal/einladung/{PERSONAL}/?q={PERSONAL}", Referer=PERSONAL).status < 500
    assert get(stack, "/", Host=f"{PERSONAL}.example.org").status == 400
    assert get(stack, "/", **{f"{PERSONAL} (bad header)": "x"}).status == 400

    # Beat's first tasks reach the worker, and so does one whose argument ends up in an exception.
    call = ("call", "nightly.tasks.do_part", "--args", json.dumps([PERSONAL]), "--queue", "default")
    assert stack.run("worker", "celery", "--app", "config.celery", *call).returncode == 0

    def outcomes():
        return {(line.get("task"), line["level"]) for line in lines(stack, "worker")}

    swept = (
        "nightly.tasks.sweep_nights",
        "members.tasks.send_due_mails",
        "staff.tasks.sweep_jobs",
        "portal.tasks.issue_declarations",
    )
    expected = {(task, "INFO") for task in swept} | {("nightly.tasks.do_part", "ERROR")}
    stack.wait_for("worker", lambda: expected <= outcomes())

    assert [stack.stop(name) for name in ("beat", "worker", "web")] == [0, 0, 0]
    os.utime(tmp_path / "volume/beat-alive", (0, 0))
    assert not stack.is_healthy("beat")
    for name in ("web", "worker", "beat"):
        assert lines(stack, name)
        assert PERSONAL not in stack.log(name)
    assert {"route": "/admin/start/", "status": 200}.items() <= next(
        line for line in lines(stack, "web") if line.get("route")
    ).items()
