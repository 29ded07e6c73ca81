"""Every admin and staff page, whoever registers it, in each role of staff."""

import re

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.site import pages
from backoffice.site.bases import ScopedAdmin
from members.models import Community, Member, Operator
from tests.routes.backoffice import shared_world
from tests.routes.table_admin import PATTERNS, model_of, route_to
from tests.routes.walker import address, bare, visit

ADMINS = list(admin.site._registry.values())
# A document's PDF is made when it is first asked for, by anyone.
WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE)(?!.{0,12}"(django_session|site_cache|invoices_documentfile)")')


@pytest.fixture
def world(db):
    return shared_world()


@pytest.fixture(autouse=True)
def sidebar_only_on_the_overview(monkeypatch):
    """It is the same on every page, and the slowest part of most."""
    whole = pages.sidebar

    def sidebar(request, admins):
        # Not empty, or the theme would list every model instead.
        return whole(request, admins) if request.path == "/admin/" else [{"title": "", "items": []}]

    monkeypatch.setattr(pages, "sidebar", sidebar)


def urls(world, rows):
    """Each route, for those rows of its model that `rows` picks from all keys."""
    for name, pattern in PATTERNS.items():
        model, keys = model_of(name), [1]
        if model and pattern.pattern.regex.groupindex:
            keys = rows(list(model._default_manager.order_by("pk").values_list("pk", flat=True)))
        yield from (address(route_to(name, key), world) for key in keys)


def lists():
    yield from (each.url("changelist") for each in ADMINS)


def probes():
    """Searches, filters and autocompletions that would bring up what is hidden."""
    for each in ADMINS:
        yield f"{each.url('changelist')}?q=e&_facets=1"
        for entry in each.list_filter:
            if isinstance(entry, str) and entry.endswith("community"):
                yield from (
                    f"{each.url('changelist')}?{entry}__id__exact={key.pk}" for key in Community.objects.all()
                )
        for field in each.autocomplete_fields:
            source = f"app_label={each.opts.app_label}&model_name={each.opts.model_name}&field_name={field}"
            yield f"/admin/autocomplete/?{source}"
    yield "/admin/autocomplete/?app_label=meteringpoints&model_name=participation&field_name=member"
    yield "/admin/search/?s=e&extended=1"
    yield from (job.get_absolute_url() for each in Community.objects.all() for job in each.jobs.all())


def test_every_admin_and_inline_is_scoped():
    assert [each for each in ADMINS if not isinstance(each, ScopedAdmin)] == []
    assert [inline for each in ADMINS for inline in each.inlines if not hasattr(inline, "can_edit")] == []


def test_the_operator_opens_every_page_without_an_error(world):
    client = world.client_of("staff")
    statuses = {
        url: visit(client, "GET", url, {})[0].status_code for url in urls(world, lambda keys: keys[:1])
    }
    assert {url: status for url, status in statuses.items() if status >= 500} == {}
    assert {statuses[url] for url in lists()} <= {200, 302}


@pytest.mark.parametrize("role", ["members_staff", "others_staff"])
def test_staff_of_one_community_get_nothing_of_the_other(world, role):
    client, hidden, faults = world.client_of(role), world.hidden[role], []
    for url in [*urls(world, lambda keys: {*keys[:1], *keys[-1:]}), *probes()]:
        response, text = visit(client, "GET", url, {})
        faults += [f"{url} shows {each}" for each in hidden if bare(each) in text]
        if response.status_code >= 500:
            faults.append(f"{url} fails with {response.exc_info[1]!r}")
    assert faults == []


def test_searches_and_counts_do_not_betray_what_is_hidden(world):
    client = world.client_of("others_staff")
    for each in (each for each in ADMINS if each.search_fields):
        for text in (world.member.point.number, world.member.document.number):
            page = client.get(each.url("changelist"), {"q": text})
            assert page.status_code == 403 or page.context["cl"].result_count == 0, each
    members = admin.site.get_model_admin(Member).url("changelist")
    listed = client.get(members).context["cl"]
    assert (listed.result_count, Member.objects.count()) == (3, 4)
    assert listed.full_result_count in (3, None)
    assert client.get(members, {"participations": world.member.participation.pk}).status_code == 400


def test_the_auditor_reads_every_list_and_changes_nothing(world):
    client = world.client_of("auditor")
    assert {client.get(url, follow=True).status_code for url in lists()} == {200}
    posts = [(url, {"post": "yes"}) for url in urls(world, lambda keys: keys[:1])]
    for each in ADMINS:
        keys = list(each.model._default_manager.values_list("pk", flat=True)[:1])
        for name in ("delete_selected", *(operation.name for operation in each.operations)):
            selection = {"action": name, "_selected_action": keys, "confirmed_operation": 1, "post": "yes"}
            posts.append((each.url("changelist"), selection))
    for url, data in posts:
        with CaptureQueriesContext(connection) as queries:
            status = client.post(url, data).status_code
        assert [query["sql"] for query in queries if WRITE.match(query["sql"])] == [], url
        assert status < 500, url
        if re.search(r"/(add|change|delete|do/\w+)/$", url):
            assert status == 403, url


def test_without_the_required_second_factor_no_route_opens(world):
    Operator.objects.update(staff_need_totp=True)
    client = world.client_of("staff")
    targets = {client.get(url).get("Location") for url in urls(world, lambda keys: [1])}
    assert targets == {"/portal/zwei-schritte/ein/"}


@pytest.mark.parametrize("role", ["staff", "others_staff"])
def test_a_list_takes_no_query_per_row(world, role, monkeypatch):
    client, growing = world.client_of(role), {}
    for each in ADMINS:
        counts = []
        for rows in (1, 100):
            monkeypatch.setattr(each, "list_per_page", rows)
            with CaptureQueriesContext(connection) as queries:
                client.get(each.url("changelist"))
            counts.append(len(queries))
        if counts[1] > counts[0]:
            growing[str(each)] = counts
    assert growing == {}
