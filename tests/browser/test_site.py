import pytest
from django.urls import reverse

from members.models import User
from tests import factories as f
from tests.routes.world import PASSWORD


def test_the_pages_around_the_log_in(page, check, log_in):
    f.OperatorFactory()
    user = User.objects.create_superuser("staff@example.org", PASSWORD)
    for name in ("welcome", "account_reset_password"):
        page.goto(reverse(name))
        check(page)
    log_in(page, user.email, "wrong")
    assert "stimmt nicht" in page.get_by_role("alert").inner_text()
    check(page)
    log_in(page, user.email, PASSWORD)
    for name in ("account_email", "account_change_password", "mfa_activate_totp"):
        page.goto(reverse(name))
        check(page)
    page.fill("[name=password]", PASSWORD)
    page.click("main button")
    page.get_by_alt_text("QR-Code").wait_for()
    check(page)


def test_the_admin_runs_under_its_policy(desktop, log_in, complaints):
    log_in(desktop, User.objects.create_superuser("staff@example.org", PASSWORD).email, PASSWORD)
    desktop.goto("/admin/members/member/")
    assert desktop.evaluate("'Alpine' in window")
    assert complaints == []


def test_the_check_notices_a_faulty_page(phone, check):
    phone.goto("/")
    phone.evaluate("""() => document.body.insertAdjacentHTML(
        "beforeend", '<input><pre>' + "x".repeat(200) + '</pre><p style="color: red">x</p>')""")
    with pytest.raises(AssertionError, match=r"(?s)label.*wider than the window.*Content Security Policy"):
        check(phone)
