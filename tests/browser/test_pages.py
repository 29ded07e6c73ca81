from tests.routes.world import PASSWORD, World


def test_a_member_reads_their_way_from_the_overview_to_an_invoice(page, log_in, check):
    household = World().member
    log_in(page, household.user.email, PASSWORD)
    check(page)

    page.click(".to-energy")
    page.click("summary:text('Als Tabelle')")
    check(page)
    page.click(".values a")
    page.wait_for_url("**ansicht=tag*")
    assert page.locator(".chart g").count() == 96
    check(page)

    page.goto(f"/portal/konto/?datum={household.day}")
    check(page)
    page.click(".postings a")
    page.wait_for_url("**/konto/tag/*")
    assert "−1,320000" in page.inner_text("tfoot")
    check(page)

    page.click(".to-documents")
    check(page)
    with page.expect_download() as download:
        page.click(".documents .button")
    assert download.value.suggested_filename == household.document.file_name
