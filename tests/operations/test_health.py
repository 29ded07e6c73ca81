import pytest
from django.db import OperationalError, connection


@pytest.mark.parametrize("path", ["/healthz", "/healthz/"])
def test_answers_over_plain_http_for_any_host(db, client, settings, path):
    settings.SECURE_SSL_REDIRECT = True
    response = client.get(path, headers={"Host": "web:8000"})
    assert (response.status_code, response.json(), response.cookies) == (200, {"status": "ok"}, {})
    assert "no-store" in response["Cache-Control"]
    assert client.get("/", headers={"Host": "web:8000"}).status_code == 400
    assert client.get("/").status_code == 301


def test_is_only_read(db, client):
    assert (client.head("/healthz").status_code, client.post("/healthz").status_code) == (200, 405)


def test_tells_nothing_about_a_database_that_is_down(db, client):
    def fail(*_query):
        raise OperationalError("password authentication failed for user teilstrom")

    with connection.execute_wrapper(fail):
        response = client.get("/healthz")
    assert (response.status_code, response.json()) == (503, {"status": "unavailable"})


def test_needs_the_data_folder(db, client, settings):
    settings.TEILSTROM_HOME.rmdir()
    assert client.get("/healthz").status_code == 503
