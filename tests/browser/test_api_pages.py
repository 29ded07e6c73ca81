from tests.routes.world import PASSWORD, World


def test_the_docs_page_works_under_the_strict_policy(desktop, complaints):
    desktop.goto("/api/v1/docs/")
    desktop.click("[data-tag=invoices]")
    desktop.click("[data-path='/api/v1/invoices/']")
    desktop.get_by_text("total_eur").first.wait_for()
    assert complaints == []


def test_a_member_makes_and_revokes_a_token(page, log_in, check):
    log_in(page, World().member.user.email, PASSWORD)
    page.goto("/portal/profil/")
    page.click("a[href='/portal/profil/api/']")
    check(page)
    page.fill("[name=name]", "Tablet in der Küche")
    page.get_by_role("button", name="Token erstellen").click()
    headers = {"Authorization": f"Bearer {page.inner_text('#secret')}"}
    check(page)
    assert page.request.get("/api/v1/accounts/", headers=headers).status == 200
    page.get_by_role("button", name="Token widerrufen").click()
    check(page)
    assert page.request.get("/api/v1/accounts/", headers=headers).status == 401
