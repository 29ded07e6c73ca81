import pytest
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.test import Client

from config import environment
from members.logins import login_for
from portal.ratelimit import rate_limited
from tests import factories as f
from tests import process


def test_a_log_in_switches_between_its_own_memberships(client, db):
    user = login_for("mira@example.org")
    home, farm = f.MemberFactory(user=user), f.MemberFactory(user=user, name="<b>Hof</b>")
    client.force_login(user)
    assert f"Mitgliedschaft: {home}" in client.get("/portal/").text
    page = client.post("/portal/mitgliedschaft-wechseln/", {"number": farm.number}, follow=True)
    assert f"Mitgliedschaft: {farm.number} &lt;b&gt;Hof" in page.text
    farm.user = None
    farm.save()
    assert "Hof&lt;" not in client.get("/portal/").text


def test_a_log_in_without_membership_is_told_so(client, db):
    client.force_login(login_for("mira@example.org"))
    page = client.get("/portal/")
    assert (page.status_code, "keine Mitgliedschaft" in page.text) == (403, True)


@pytest.mark.parametrize("path", ["/", "/portal/anmelden/", "/nowhere/"])
def test_pages_have_a_strict_policy_and_are_not_cached(client, db, path):
    headers = client.get(path).headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert "no-store" in headers["Cache-Control"]


def test_error_pages_are_german(client, db):
    assert "Diese Seite gibt es nicht" in client.get("/nowhere/").text
    assert "nicht mehr gültig" in Client(enforce_csrf_checks=True).post("/portal/anmelden/").text


def test_the_page_for_a_failure_needs_no_database():
    assert "schiefgegangen" in render_to_string("500.html")


@pytest.mark.parametrize(("proxies", "statuses"), [(0, [200, 429, 429]), (1, [200, 429, 200])])
def test_a_limit_believes_only_what_our_own_proxy_says(rf, db, settings, proxies, statuses):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = proxies
    view = rate_limited("test", "1/m/ip")(lambda request: HttpResponse())
    chains = ["192.0.2.1", "192.0.2.9, 192.0.2.1", "192.0.2.2"]
    assert [view(rf.post("/", HTTP_X_FORWARDED_FOR=chain)).status_code for chain in chains] == statuses


def test_an_https_address_makes_the_deployment_check_clean(tmp_path):
    arguments = ("check", "--deploy", "--fail-level", "WARNING")
    outcome = process.run(tmp_path, *arguments, SITE_URL="https://strom.example.org", TEILSTROM_DEBUG="1")
    assert outcome.returncode == 0, outcome.stderr


def test_the_sites_address_is_tidied():
    assert environment.site_url(" HTTPS://Strom.example.org:443/ ") == "https://strom.example.org"


@pytest.mark.parametrize("text", ["example.org", "ftp://example.org", "https://example.org/a", "http://a:b"])
def test_a_bad_address_is_refused(text):
    with pytest.raises(environment.BadSetting, match="SITE_URL"):
        environment.site_url(text)
