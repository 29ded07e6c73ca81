import io
import json
import logging
import smtplib

import pytest
from django.db import IntegrityError, transaction
from django.test import Client
from django.urls import reverse

from config import environment
from config.logs import JsonFormatter
from core import background
from members.models import User

EMAIL = "mira.eigenbrot@example.org"
logger = logging.getLogger("some.library")


@pytest.fixture
def logged(caplog):
    """Gives the lines so far, having checked that none names her."""
    handler = logging.StreamHandler(text := io.StringIO())
    handler.setFormatter(JsonFormatter())
    caplog.set_level(logging.INFO)
    logging.root.addHandler(handler)

    def lines():
        assert "eigenbrot" not in text.getvalue().lower()
        return [json.loads(line) for line in text.getvalue().splitlines()]

    yield lines
    logging.root.removeHandler(handler)


def test_only_text_of_the_source_and_numbers_are_kept(logged):
    logger.warning("Mail %d to %s failed: %r", 17, EMAIL, ValueError(EMAIL), extra={"to": EMAIL})
    logger.warning("Mail to %(to)s took %(seconds).1f s", {"to": EMAIL, "seconds": 0.5})
    logger.warning(f"Mail to {EMAIL} failed")
    logger.warning(ValueError(EMAIL))
    assert [line["message"] for line in logged()] == [
        "Mail 17 to … failed: 'ValueError'", "Mail to … took 0.5 s", "…", "…",
    ]  # fmt: skip
    assert all(line["source"].startswith("test_logs:") for line in logged())


def test_a_faulty_call_does_not_spill_its_arguments():
    record = logging.makeLogRecord({"name": "library", "args": (EMAIL,)})
    record.msg = "Mail %d failed"
    assert json.loads(JsonFormatter().format(record))["message"] == "Mail %d failed"


def test_an_exception_shows_its_types_codes_and_places_but_no_text(logged, db):
    User.objects.create_user(EMAIL)
    try:
        try:
            with transaction.atomic():
                User.objects.create_user(EMAIL)
        except IntegrityError as fault:
            raise smtplib.SMTPSenderRefused(550, EMAIL.encode(), EMAIL) from fault
    except OSError:
        logger.exception("Failed", stack_info=True)
    outer, middle, driver = logged()[-1]["exceptions"]
    assert (outer["type"], outer["smtp_code"]) == ("smtplib.SMTPSenderRefused", 550)
    assert outer["stack"][0].startswith("tests.operations.test_logs:")
    assert middle["type"] == "django.db.utils.IntegrityError"
    assert driver["sqlstate"] in ("23505", "SQLITE_CONSTRAINT_UNIQUE")


def test_a_request_is_named_by_its_route(logged, db, client):
    client.get(reverse("invitation", args=["eigenbrot"]), {"q": EMAIL}, headers={"Referer": EMAIL})
    client.generic("EIGENBROT", f"/{EMAIL}")
    client.get("/", headers={"Host": "eigenbrot.example.org"})
    client.post(reverse("account_login"), {"login": EMAIL, "password": "eigenbrot"})
    client.get("/healthz")
    requests = [(line["method"], line["route"], line["status"]) for line in logged() if "ms" in line]
    assert requests == [
        ("GET", reverse("invitation", args=["TOKEN"]).replace("TOKEN", "<str:token>"), 410),
        (None, None, 404),
        ("GET", None, 400),
        ("POST", "/portal/anmelden/", 200),
    ]


def test_a_crashed_page_shows_neither_its_token_nor_the_exceptions_text(logged, db, monkeypatch):
    def crash(token, **_options):
        raise KeyError(token)

    monkeypatch.setattr("django.core.signing.loads", crash)
    Client(raise_request_exception=False).get(reverse("invitation", args=["eigenbrot"]))
    (line,) = (line for line in logged() if line["level"] == "ERROR")
    assert (line["route"].endswith("<str:token>/"), line["exceptions"][0]["type"]) == (True, "KeyError")


def test_a_failed_task_is_named_without_its_arguments(logged, db, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        background.after_commit("members.tasks.send_one_mail", EMAIL)
    assert logged()[-1]["task"] == "members.tasks.send_one_mail"


def test_production_logs_json_unless_told_otherwise(monkeypatch):
    assert environment.log_format() == "text"
    monkeypatch.setenv("SITE_URL", "https://strom.example.org")
    assert environment.log_format() == "json"
    monkeypatch.setenv("LOG_FORMAT", "text")
    assert environment.log_format() == "text"
    monkeypatch.setenv("LOG_FORMAT", "xml")
    with pytest.raises(environment.BadSetting, match="json or text"):
        environment.log_format()
