from membership.models import GridRequest
from tests import factories as f
from tests.billing.factors.conftest import DAY, Region
from tests.routes.world import PASSWORD
from tests.staff.people import staff_user


def test_the_operator_works_out_a_proposal_and_applies_it(page, log_in, check):
    f.OperatorFactory()
    Region()
    user = staff_user("operator", password=PASSWORD)
    log_in(page, user.email, PASSWORD)
    page.goto("/admin/factors/")
    check(page)
    for name in ("first_day", "last_day"):
        page.fill(f"[name={name}]", str(DAY))
    page.get_by_role("button", name="Vorschlag berechnen").click()
    assert "50 → 80" in page.locator(".what-if").last.inner_text()
    check(page)

    page.get_by_role("button", name="Diese Faktoren beim Netzbetreiber anfragen").click()

    page.get_by_text("2 Anfragen an den Netzbetreiber angelegt.").wait_for()
    assert GridRequest.objects.count() == 2
