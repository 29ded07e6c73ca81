"""Real Chromium against a live server. A test that takes `page` runs at phone and at desktop width."""

import os
import shutil
import threading
from contextlib import closing

import pytest
from django.core.cache import cache
from django.core.servers.basehttp import ThreadedWSGIServer
from django.db import connection, connections
from django.test.testcases import LiveServerThread

VIEWPORTS = {"phone": {"width": 375, "height": 740}, "desktop": {"width": 1280, "height": 800}}
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


# SQLite's test database is a single connection in memory, which requests must take in turn.
_turn = threading.Lock()


def _one_at_a_time(application):
    def answer(environ, start_response):
        with _turn, closing(application(environ, start_response)) as response:
            return [b"".join(response)]

    return answer


class _Server(ThreadedWSGIServer):
    def _close_connections(self):
        # Chromium may hang up only after the test, when the shared connection is no longer this thread's.
        if not self.connections_override:
            super()._close_connections()


def _then_wait(click):
    """Playwright goes on once the next page starts to arrive, before the scripts that a person meets."""

    def click_and_wait(self, *args, **kwargs):
        click(self, *args, **kwargs)
        getattr(self, "page", self).wait_for_load_state()

    return click_and_wait


@pytest.fixture(scope="package")
def browser():
    if not (program := next(filter(None, map(shutil.which, BROWSERS)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    from playwright.sync_api import Locator, Page, sync_playwright

    # Playwright keeps an event loop in this thread, which Django would take for asynchronous code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        for kind in (Page, Locator):
            patch.setattr(kind, "click", _then_wait(kind.click))
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def site(browser, committing_db, settings):
    """The address of a live server, which is also SITE_URL."""
    shared = {"default": connections["default"]} if connection.vendor == "sqlite" else {}
    connection.inc_thread_sharing()
    server = LiveServerThread("127.0.0.1", _one_at_a_time, shared)
    server.server_class, server.daemon = _Server, True
    server.start()
    server.is_ready.wait()
    if server.error:
        raise server.error
    settings.SITE_URL = f"http://127.0.0.1:{server.port}"
    yield settings.SITE_URL
    server.terminate()
    with _turn:
        connection.dec_thread_sharing()
    cache.clear()


@pytest.fixture
def complaints():
    """What the browser has objected to since the last `check`."""
    return []


@pytest.fixture
def open_page(browser, site, complaints):
    contexts = []

    def stay_on_site(route):
        complaints.append(f"request to {route.request.url}")
        route.abort()

    def open_at(width):
        context = browser.new_context(base_url=site, viewport=VIEWPORTS[width], locale="de-AT")
        contexts.append(context)
        context.route(lambda url: not url.startswith(f"{site}/"), stay_on_site)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and complaints.append(f"console: {line.text}"))
        page.on("pageerror", lambda error: complaints.append(f"script: {error}"))
        return page

    yield open_at
    for context in contexts:
        context.close()


@pytest.fixture(params=VIEWPORTS)
def page(request, open_page):
    return open_page(request.param)


@pytest.fixture
def phone(open_page):
    return open_page("phone")


@pytest.fixture
def desktop(open_page):
    return open_page("desktop")


@pytest.fixture
def log_in():
    def fill_in(page, email, password):
        page.goto("/portal/anmelden/")
        page.fill("[name=login]", email)
        page.fill("[name=password]", password)
        page.click("main button")

    return fill_in


@pytest.fixture
def check(complaints):
    """Fails on a serious axe-core finding, a console error, sideways scrolling or a foreign request."""
    from axe_playwright_python.sync_playwright import Axe

    def check_page(page):
        page.wait_for_load_state()
        # Without "preload" axe does not fetch style sheets, which the content security policy may refuse.
        findings = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
        found = [
            f"{each['id']}: {[node['html'][:120] for node in each['nodes']]}"
            for each in findings.response["violations"]
            if each["impact"] in ("serious", "critical")
        ]
        if excess := page.evaluate(
            "document.documentElement.scrollWidth - document.documentElement.clientWidth"
        ):
            found.append(f"{excess} px wider than the window")
        found += complaints
        complaints.clear()
        assert not found, "\n".join([page.url, *found])

    return check_page
