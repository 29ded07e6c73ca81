"""A treasurer's first month, from an empty installation to an invoice, without a terminal."""

import subprocess

from core.days import Period, add_months, vienna_today
from staff.logins import setup_code
from tests.factories import point_number
from tests.reports import BOUGHT, CONSUMED, FED_IN, SURPLUS, as_workbook, report_rows
from tests.routes.world import PASSWORD

ADDRESS = {"street": "Hauptplatz 1", "postcode": "8010", "town": "Graz"}
HOUSE, PLANT = point_number(1), point_number(2)


def fill(page, **values):
    for name, value in values.items():
        field = page.locator(f"[name='{name}']")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value, force=True)
        else:
            field.fill(value)


def save(page, **values):
    fill(page, **values)
    page.click("[name=_save]")


def next_step(page):
    page.goto("/admin/")
    page.click("#setup a.button")


def press(page, name):
    page.get_by_role("button", name=name).click()


def upload(page, form, name, content):
    next_step(page)
    page.set_input_files(f"#{form} [type=file]", {"name": name, "mimeType": "", "buffer": content})
    page.click(f"#{form} button")
    press(page, "Jetzt importieren")


def test_a_whole_month_on_an_empty_installation(desktop, check):
    page, month = desktop, Period.month_of(add_months(vienna_today(), -1))
    days, start = list(month)[-2:], f"{month.start:%d.%m.%Y}"

    page.goto("/admin/start/")
    fill(page, code=setup_code(), email="kassier@example.org", password=PASSWORD, again=PASSWORD)
    page.click("main button")
    next_step(page)
    save(page, name="EEG Musterthal", iban="AT61 1904 3002 3457 3201", email="eeg@example.org", **ADDRESS)
    next_step(page)
    vat = {"vat_statuses-0-first_day": start, "vat_statuses-0-status": "exempt"}
    save(page, name="EEG Musterthal", code="musterthal", kind="eeg", **ADDRESS, **vat)
    for code, side, price in (("bezug", "consumer", "12"), ("einspeisung", "producer", "10")):
        next_step(page)
        save(page, name=code.title(), code=code, side=side)
        save(page, first_day=start, price_ct=price, service_fee_ct="0")

    members = (
        "member,name,street,postcode,town,metering_point,direction,community,tariff,active_from\n"
        f"1,Anna Muster,Weg 1,8010,Graz,{HOUSE},consumption,musterthal,bezug,{days[0]}\n"
        f"2,Bernd Beispiel,Weg 2,8010,Graz,{PLANT},generation,musterthal,einspeisung,{days[0]}\n"
    )
    upload(page, "members", "mitglieder.csv", members.encode())

    def at_noon(kwh):
        return lambda index: kwh if index in (48, 144) else 0.0

    series = [(HOUSE, CONSUMED, 20.0), (HOUSE, BOUGHT, 20.0), (PLANT, FED_IN, 30.0), (PLANT, SURPLUS, 10.0)]
    rows = report_rows(days, [(point, label, at_noon(kwh)) for point, label, kwh in series])
    upload(page, "energy", "report.xlsx", as_workbook(rows))
    press(page, "Tage abrechnen")

    page.goto("/admin/")
    check(page)
    page.get_by_role("link", name="Monate bereit zum Abschluss: 1").click()
    check(page)
    press(page, "Vorschau des Abschlusses")
    press(page, "Belege ausstellen")
    link = page.get_by_role("row", name="Anna Muster").get_by_role("link").get_attribute("href")
    pdf = page.request.get(link).body()
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    assert "Anna Muster" in text
    assert "4,80" in text  # 40 kWh at 12 ct, without VAT

    page.goto("/admin/months/")
    assert "abgeschlossen" in page.inner_text("table.months")
