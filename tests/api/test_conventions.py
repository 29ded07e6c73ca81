import threading
from datetime import timedelta

import pytest
from auditlog.models import LogEntry
from django.core.cache import cache
from django.db import connection, connections
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from api.models import Answer
from api.resources import RESOURCES, members
from api.views import Rows
from members.models import Member
from tests import factories as f
from tests.api.client import Api, faulty
from tests.routes import table_api
from tests.routes.apirows import add_rows
from tests.routes.world import World

ANNA = {"name": "Anna Muster", "street": "Weg 1", "postcode": "8010", "town": "Graz"}


class TestErrors:
    @pytest.mark.parametrize(
        ("method", "path", "status", "code"),
        [
            ("get", "nothing/", 404, "not_found"),
            ("post", "members", 404, "not_found"),
            ("get", "members/0/", 404, "not_found"),
            ("get", "members/%00/", 404, "not_found"),
            ("delete", "members/", 405, "method_not_allowed"),
            ("post", "accounts/", 405, "method_not_allowed"),
            ("post", "schema/", 405, "method_not_allowed"),
            ("get", "members/?cursor=cD14", 400, "invalid"),
            ("get", "members/?limit=1&limit=2", 400, "invalid"),
        ],
    )
    def test_have_one_shape(self, api, method, path, status, code):
        response = api.send(method, path)
        assert (response.status_code, response.json()["code"]) == (status, code)
        assert response.json().keys() == {"code", "message", "faults"}

    def test_a_crash_tells_nothing_and_stores_nothing(self, api, monkeypatch, caplog):
        monkeypatch.setattr(members.Members, "shown", lambda *arguments: 1 / 0)
        error = api.post("members/", 500, **ANNA)
        assert error == {"code": "server_error", "message": "A server error occurred.", "faults": []}
        assert not Member.objects.exists()
        assert "ZeroDivisionError" in caplog.text

    @pytest.mark.parametrize(
        "body", ["{", "[]", "null", "[" * 5000, '{"name": "\\ud800"}', " " * 1_000_001], ids=range(6)
    )
    def test_a_broken_body_is_invalid(self, api, body):
        response = api.client.post("/api/v1/members/", body, "application/json")
        assert (response.status_code, response.json()["code"]) == (400, "invalid")

    def test_name_each_field_in_the_language_asked_for(self, api):
        assert faulty(api.post("members/", 400, **ANNA, nmae="x")) == ["nmae"]
        assert faulty(api.post("members/", 400, **ANNA, iban="AT00", email="x")) == ["email", "iban"]
        response = api.client.get("/api/v1/members/0/", headers={"Accept-Language": "de-AT"})
        assert response.json()["message"] == "Nicht gefunden."

    @pytest.mark.parametrize(
        "query",
        [{"kind": "x"}, {"is_active": "maybe"}, {"limit": 1001}, {"association": "x"}, {"knid": "eeg"}],
    )
    def test_a_bad_filter_is_not_ignored(self, api, query):
        assert faulty(api.get("communities/", 400, **query)) == list(query)


def test_pages_neither_skip_nor_repeat_while_rows_are_added(api):
    numbers = [member.number for member in f.MemberFactory.create_batch(3)]
    first = api.get("members/", limit=2)
    numbers.append(f.MemberFactory().number)
    second = api.get(first["next"])
    assert [row["number"] for row in first["results"] + second["results"]] == numbers
    assert second["next"] is None


def test_lists_take_as_many_queries_for_many_rows_as_for_one(db):
    world = World()
    table_api.prepare(world)
    add_rows(world.other, 2025)
    api = Api(communities=[world.member.community, world.other.community])
    operator = Api(reaches_all=True)

    def count(client, name, limit):
        client.get("")
        with CaptureQueriesContext(connection) as queries:
            rows = client.rows(f"{name}/", limit=limit)
        return len(rows), len(queries)

    for name in (name for name, resource in RESOURCES.items() if issubclass(resource, Rows)):
        client = api if "own-read" in table_api.READING[name][0] else operator
        (one, few_queries), (many, queries) = count(client, name, 1), count(client, name, 100)
        assert one < many, name
        assert queries == few_queries, name


class TestThrottling:
    def test_counts_per_token(self, api, settings):
        settings.API_RATES = settings.API_RATES | {"token": "2/min"}
        *allowed, stopped = (api.send("get", "") for _ in range(3))
        assert [each.status_code for each in allowed] == [200, 200]
        assert (stopped.status_code, stopped.json()["code"]) == (429, "throttled")
        assert 0 < int(stopped["Retry-After"]) <= 60
        Api(reaches_all=True).get("")

    def test_counts_failures_per_address_and_lets_valid_tokens_through(self, api, client, settings):
        settings.API_RATES = settings.API_RATES | {"failures": "2/min"}
        tries = [
            client.get(
                "/api/v1/", headers={"Authorization": f"Bearer {n}", "X-Forwarded-For": f"192.0.2.{n}"}
            )
            for n in range(3)
        ]
        assert [each.status_code for each in tries] == [401, 401, 429]
        api.get("")

    def test_a_request_without_an_address_is_turned_away_like_others(self, api, client):
        assert client.get("/api/v1/", REMOTE_ADDR=None).status_code == 401


class TestIdempotency:
    def test_the_same_request_gets_the_first_answer(self, api):
        first = api.send("post", "members/", ANNA, "k")
        again = api.send("post", "members/", dict(reversed(ANNA.items())), "k")
        assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
        assert Member.objects.count() == 1

    def test_another_request_is_refused(self, api):
        api.post("members/", 201, key="k", **ANNA)
        assert api.post("members/", 422, key="k", **ANNA, phone="1")["code"] == "key_reused"
        api.post("communities/", 422, key="k", **ANNA)

    def test_a_key_is_free_after_a_failure_for_another_token_and_after_a_day(self, api):
        api.post("members/", 400, key="k")
        api.post("members/", 201, key="k", **ANNA)
        Api(can_write=True, reaches_all=True).post("members/", 201, key="k", **ANNA)
        Answer.objects.update(given_at=timezone.now() - timedelta(hours=25))
        api.post("members/", 201, key="k", **ANNA)
        assert Member.objects.count() == 3

    @pytest.mark.skipif(connection.vendor == "sqlite", reason="its test database is one connection in memory")
    def test_two_at_once_do_the_work_once(self, committing_db, api):
        barrier, answers = threading.Barrier(4), []

        def send():
            barrier.wait()
            answers.append(api.post("members/", 201, key="k", **ANNA))
            connections.close_all()

        threads = [threading.Thread(target=send) for _ in range(4)]
        for step in (threading.Thread.start, threading.Thread.join):
            for thread in threads:
                step(thread)
        cache.clear()
        assert answers == [answers[0]] * 4
        assert Member.objects.count() == 1


def test_a_change_names_the_token(api):
    member = f.MemberFactory(number="2024/17")
    assert api.patch("members/2024/17/", town="Linz")["town"] == "Linz"
    change = LogEntry.objects.get_for_object(member).latest("pk")
    assert change.changes == {"town": ["Graz", "Linz"]}
    assert change.actor.email == f"test.{api.token.prefix}@api.invalid"
    assert not change.actor.is_active
    assert not change.actor.has_usable_password()
