"""What the theme's scripts and the browser do to the admin's forms."""

from decimal import Decimal

import pytest

from tariffs.models import MarketPrice
from tests import factories as f
from tests.routes.world import PASSWORD
from tests.staff.people import staff_user


@pytest.fixture
def admin(desktop, log_in, complaints):
    f.OperatorFactory()
    log_in(desktop, staff_user("operator", password=PASSWORD).email, PASSWORD)
    yield desktop
    assert complaints == []


def test_a_typed_comma_reaches_the_price(admin):
    admin.goto("/admin/tariffs/marketprice/add/")
    admin.fill("[name=first_day]", "1.1.2027")
    admin.locator("[name=price_ct]").press_sequentially("8,5")
    admin.click("[name=_save]")
    assert MarketPrice.objects.get().price_ct == Decimal("8.5")


def test_a_form_is_sent_once_until_it_is_edited(admin):
    sent = []

    def keep_the_page(route):
        sent.append(route.request.post_data_json["price_ct"])
        route.fulfill(status=204)

    admin.goto("/admin/tariffs/marketprice/add/")
    admin.route(admin.url, keep_the_page)
    for price in ("8", "9"):
        admin.fill("[name=price_ct]", price)
        with admin.expect_response(admin.url):
            admin.click("[name=_save]")
        admin.click("[name=_save]")
    assert sent == ["8", "9"]


def test_removing_a_new_row_keeps_what_was_entered_below_it(admin):
    admin.goto("/admin/members/community/add/")
    admin.click(".add-row")
    admin.click(".add-row")
    admin.fill("[name=vat_statuses-2-first_day]", "01.01.2030")
    status = admin.locator("select[name^=vat_statuses-2-]").select_option("liable")
    admin.click(".form-group:has([name=vat_statuses-1-first_day]) .delete-template")
    assert admin.input_value("[name=vat_statuses-1-first_day]") == "01.01.2030"
    assert [admin.input_value("select[name^=vat_statuses-1-]")] == status

    admin.locator("[name=vat_statuses-1-first_day] ~ .datetimeshortcuts a").last.click()
    admin.click(".calendarbox:visible td a:text-is('15')")
    assert admin.input_value("[name=vat_statuses-1-first_day]") == "15.01.2030"


def test_a_list_action_can_be_run_after_going_back(admin):
    f.MemberFactory()
    admin.goto("/admin/members/member/")
    admin.check(".action-select")
    admin.select_option("[name=action]", "invite")
    admin.click("[name=index]")
    admin.go_back()
    admin.click("[name=index]")
    assert admin.locator(".subjects li").count() == 1


def test_the_menu_of_actions_shows_whole_names(admin):
    admin.goto(f"/admin/members/member/{f.MemberFactory().pk}/change/")
    admin.click("#main a:has-text('Aktionen')")
    name = admin.locator("body > nav").get_by_text("Austritt mit allen Zählpunkten")
    name.wait_for()
    assert name.evaluate("name => name.scrollWidth <= name.clientWidth")


def test_no_key_switches_to_dark_colours(admin):
    admin.goto("/admin/")
    admin.keyboard.press("Control+e")
    admin.reload()
    assert admin.get_attribute("html", "class") == "light"
