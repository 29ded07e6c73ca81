from members.logins import login_for
from tests import factories as f
from tests.banking.money import OTHER_IBAN
from tests.routes import table_selfservice
from tests.routes.walker import address
from tests.routes.world import PASSWORD, World

POST_ONLY = {"mandate-revoke", "payout-withdraw", "erasure-withdraw", "notice-withdraw"}


def test_every_page_and_its_steps(page, log_in, check):
    world = World()
    table_selfservice.prepare(world)
    f.SheetFactory(tariff__code="flex")
    log_in(page, world.member.user.email, PASSWORD)
    for route in table_selfservice.ROUTES:
        if route.name.removeprefix("portal-") not in POST_ONLY:
            page.goto(address(route, world))
            check(page)

    page.goto(f"/portal/profil/zaehlpunkte/{world.member.participation.pk}/kuendigen/")
    page.click("text=Weiter zur Bestätigung")
    check(page)
    page.click("text=Ja, kündigen")
    assert "Deine Kündigung ist eingelangt" in page.inner_text("main")

    page.click("text=Weiteren Zählpunkt anmelden")
    for name, value in {"number": f.point_number(2), "site": "Weg 2", "yearly_kwh": "3.000"}.items():
        page.fill(f"[name={name}]", value)
    page.click("text=Weiter zur Bestätigung")
    check(page)
    for box in page.locator("main [type=checkbox], main [type=radio]").all():
        box.check()
    page.click("[name=confirmed]")
    assert "Die Anmeldung deines Zählpunkts ist eingelangt" in page.inner_text("main")

    page.goto("/portal/profil/bank/")
    page.fill("[name=iban]", OTHER_IBAN[:-1])
    page.fill("[name=password]", PASSWORD)
    page.click("text=Bankverbindung speichern")
    assert page.is_visible("[role=alert]")
    check(page)

    page.goto("/portal/profil/daten/")
    page.fill("[name=password]", PASSWORD)
    with page.expect_download() as download:
        page.click("text=ZIP-Datei herunterladen")
    assert download.value.suggested_filename.endswith(".zip")


def test_erasure(page, log_in, check):
    member = f.MemberFactory(user=login_for("erika@example.org", PASSWORD))
    log_in(page, member.user.email, PASSWORD)
    page.goto("/portal/profil/loeschen/")
    check(page)
    page.check("[name=understood]")
    page.fill("[name=password]", PASSWORD)
    page.click("text=Meine Daten jetzt löschen")
    check(page)
    assert page.inner_text("h1") == "Deine Daten sind gelöscht"
