"""Visits a route in every role, and says what is wrong."""

import copy
import io
import re
import subprocess
import zipfile
from urllib.parse import urlencode, urlsplit

from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from tests.routes.table import OPERATOR, STAFF
from tests.routes.world import ROLES

_PARAMETER = r"\(\?P<(\w+)>[^)]*\)\$?|<(?:\w+:)?(\w+)>"


def all_routes(patterns=None, prefix="", namespace=""):
    """Pairs of the name by which tables list a route, and its pattern."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from all_routes(each.url_patterns, path, inner)
        else:
            yield (namespace + each.name if each.name else path), each


def address(route, world):
    kwargs = route.kwargs(world)
    if "/" in route.name:
        path = "/" + re.sub(_PARAMETER, lambda found: str(kwargs[found[1] or found[2]]), route.name)
    else:
        path = reverse(route.name, kwargs=kwargs)
    return f"{path}?{urlencode(route.query(world))}".removesuffix("?")


def faults(route, world):
    url = address(route, world)
    # Outside the back office, one of staff stands for all.
    everyone = ROLES if url.startswith(("/admin/", "/api/")) else ROLES.keys() - (STAFF - OPERATOR)
    for name in sorted(route.visitors or everyone):
        role = ROLES[name]
        client = world.client_of(name)
        answers = {method: visit(client, method, url, route.data(world)) for method in ("GET", "POST")}
        for method, (response, text) in answers.items():
            where = f"{method} {url} as {name}"
            if response.status_code >= 500:
                yield f"{where}: fails with {response.exc_info and response.exc_info[1]!r}"
            elif name not in route.allowed and not _is_refusal(response):
                yield f"{where}: is let in with {response.status_code}"
            yield from (f"{where}: shows {each}" for each in role.must_not_see(world) if bare(each) in text)
        served = (not _is_refusal(each) or each.status_code == route.status for each, _ in answers.values())
        if name in route.allowed and not any(served):
            yield f"{url} as {name}: is refused with {answers['GET'][0].status_code}"


def visit(client, method, url, data):
    """Leaves no trace, in the database or the client, for the next visit."""
    cookies = copy.deepcopy(client.cookies)
    with transaction.atomic():
        response = client.get(url) if method == "GET" else client.post(url, data)
        text = bare(f"{response.headers} {_readable(response.getvalue())}")
        transaction.set_rollback(True)
    client.cookies = cookies
    return response, text


def _is_refusal(response):
    target = urlsplit(response.get("Location", ""))
    to_login = target.path in (reverse("account_login"), reverse("admin:login")) and "next=" in target.query
    return to_login or response.status_code in (401, 403, 404, 405)


def _readable(content):
    if content.startswith(b"%PDF"):
        content = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True).stdout
    elif content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(name + _readable(archive.read(name)) for name in archive.namelist())
    return content.decode(errors="replace")


def bare(text):
    """IBANs and point numbers are shown in groups."""
    return re.sub(r"[\s.-]", "", text).lower()
