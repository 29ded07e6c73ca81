import json
from datetime import date
from urllib.parse import urlencode

from django.test import Client

from api import tokens
from tests.billing.club import DAY


class Api:
    """Calls the API with a new token. `get`, `post` and `patch` check the status and return the body."""

    def __init__(self, **reach):
        self.token, self.secret = tokens.issue("Test", today=date(2024, 1, 1), **reach)
        self.client = Client(
            raise_request_exception=False, headers={"Authorization": f"Bearer {self.secret}"}
        )

    def send(self, method, path, body=None, key=None):
        url = path if path.startswith(("/", "http")) else f"/api/v1/{path}"
        content = "" if body is None else json.dumps(body, default=str)
        headers = {"Idempotency-Key": key} if key else {}
        return self.client.generic(method.upper(), url, content, "application/json", headers=headers)

    def get(self, path, status=200, **query):
        return _body(self.send("get", f"{path}?{urlencode(query)}" if query else path), status)

    def rows(self, path, **query):
        return self.get(path, **query)["results"]

    def post(self, path, status=200, /, key=None, **body):
        return _body(self.send("post", path, body, key), status)

    def patch(self, path, status=200, /, **body):
        return _body(self.send("patch", path, body), status)

    def upload(self, path, status=202, /, key=None, **form):
        headers = {"Idempotency-Key": key} if key else {}
        return _body(self.client.post(f"/api/v1/{path}", form, headers=headers), status)


def _body(response, status):
    assert response.status_code == status, response.content
    return response.json() if response.content else None


def faulty(error):
    return [fault["field"] for fault in error["faults"]]


def day_as_table(club):
    """0.25 kWh in each quarter hour, for the consumer and the plant."""
    lines = [
        f"{each.point},{DAY}T{slot // 4:02}:{slot % 4 * 15:02}+02:00,0.25"
        for each in (club.consumer, club.producer)
        for slot in range(96)
    ]
    return "\n".join(["metering_point,start,kwh", *lines]).encode()
