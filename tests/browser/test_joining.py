"""From the first page of the form to the first invoice."""

import re
import subprocess

from playwright.sync_api import expect

from billing.closing import close_month
from core.days import Period, vienna_today
from members.models import Member
from membership.admission import admit
from tests import factories as f
from tests.energy import deliver
from tests.membership.factories import confirm_due, top_up


def test_an_applicant_joins_and_reads_the_first_invoice(page, check, mailoutbox):
    def press(name):
        check(page)
        page.locator("main").get_by_text(name, exact=True).last.click()

    def status_is(text, *, is_waiting=True):
        page.goto("/portal/" if is_waiting else "/mitglied-werden/status/")
        if is_waiting:
            page.get_by_role("link", name="Stand deiner Anmeldung").click()
        expect(page.locator(".badge")).to_have_text(text)
        check(page)

    f.OperatorFactory()
    club = f.CommunityFactory(name="EEG Musterthal")
    f.SheetFactory(tariff__name="Regional Fix")
    f.SheetFactory(tariff__code="dear", tariff__name="Regional Plus", price_ct="17.282", reserve="pool")
    f.SheetFactory(tariff__side="producer")

    page.goto("/tarife/")
    press("Ersparnis schätzen")
    page.get_by_label("Dein Verbrauch").fill("3.500")
    page.get_by_label("Energiepreis").fill("19,5")
    page.get_by_label("Netzbereich").select_option("Steiermark")
    press("Berechnen")
    expect(page.get_by_text("Geschätzte Ersparnis im Jahr")).to_have_count(2)
    check(page)

    page.goto("/mitglied-werden/")
    page.get_by_label("Vorname").fill("Erika")
    press("Weiter")
    expect(page.get_by_role("alert")).to_contain_text("Nachname")
    typed = {"Nachname": "Muster", "Geburtsdatum": "24.3.1980", "E-Mail-Adresse": "erika@example.org"}
    for label, text in (typed | {"Straße": "Sonnenweg 1", "PLZ": "8010", "Ort": "Graz"}).items():
        page.get_by_role("textbox", name=label).first.fill(text)
    press("Weiter")
    page.go_back()
    expect(page.get_by_label("Nachname")).to_have_value("Muster")
    press("Weiter")

    expect(page.get_by_label("Leistung")).to_be_hidden()
    page.get_by_label("Zählpunktnummer").fill("AT.008000.08010.00000000000000123456")
    page.get_by_label("Dein Verbrauch").fill("3500")
    press("Weiter")
    expect(page.get_by_text("Energienetze Steiermark")).to_be_visible()
    press("Weiter")
    press("Weiter")
    page.get_by_label("Regional Fix").check()
    press("Weiter")
    page.get_by_label("IBAN").fill("AT48 3200 0000 1234 5864")
    press("Weiter")
    check(page)
    for box in page.locator("[type=checkbox][required]").all():
        box.check()
    press("Weiter")
    press("Zahlungspflichtig beitreten")
    expect(page.get_by_text("erika@example.org")).to_be_visible()
    check(page)

    page.goto(re.search(r"http://\S+/bestaetigen/\S+", mailoutbox[0].body)[0])
    page.get_by_label("Passwort").fill("eine lange erfundene Phrase")
    press("Bestätigen und beitreten")
    expect(page.get_by_role("img", name="QR-Code")).to_be_visible()
    status_is(re.compile("Aufladung"))

    member, today = Member.objects.get(), vienna_today()
    top_up(member, 50, today)
    status_is(re.compile("[Pp]rüf"))
    admit(member.enrolments.get(), today=today)
    status_is(re.compile("Netzbetreiber"))
    confirm_due(today)
    status_is(re.compile("teil|aktiv"), is_waiting=False)

    consumer = member.participations.get()
    month = Period.month_of(consumer.first_day)
    producer = f.ProducerFactory(community=club, first_day=consumer.first_day)
    for day in month & consumer.period:
        for each in (consumer, producer):
            deliver(each.point, day, {48: 100 if day == consumer.first_day else 0})
    close_month(club, month, today=month.end)

    page.goto("/portal/dokumente/")
    check(page)
    # 100 kWh × (10 + 1) ct, with 20 % VAT.
    expect(page.locator("main")).to_contain_text("13,20")
    invoice = page.request.get(page.locator("main a[href$='.pdf']").first.get_attribute("href")).body()
    text = subprocess.run(["pdftotext", "-", "-"], input=invoice, capture_output=True).stdout.decode()
    assert all(each in text for each in ("Erika Muster", "EEG Musterthal", "13,20"))
