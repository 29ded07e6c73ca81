import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from invoices.content import Kind
from invoices.pdf import render_pdf
from tariffs.charges import Kind as For
from tariffs.charges import Tax
from tests.invoices import samples

pytestmark = pytest.mark.usefixtures("english")
rendered = cache(render_pdf)


def extract(content, *options):
    return subprocess.check_output(["pdftotext", *options, "-", "-"], input=rendered(content)).decode()


def text_of(content):
    return " ".join(extract(content, "-layout").split())


def missing(content, *phrases):
    text = text_of(content)
    return [phrase for phrase in phrases if phrase not in text]


def words_on_first_page(content):
    """Each word with its left, top, right and bottom edge in millimetres."""
    pattern = r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<'
    found = re.findall(pattern, extract(content, "-bbox", "-l", "1"))
    return [(word, *(float(edge) * 25.4 / 72 for edge in edges)) for *edges, word in found]


@pytest.mark.parametrize(
    ("sample", "title", "total", "pages"),
    [
        (samples.with_vat, "Rechnung", "Du zahlst 22,73 €", 2),
        (samples.with_pool, "Rechnung", "Du zahlst 19,72 €", 2),
        (samples.with_reserve, "Rechnung", "Du zahlst 16,73 €", 2),
        (samples.prosumer, "Rechnung und Gutschrift", "Du bekommst 17,71 €", 3),
        (samples.farmer, "Rechnung und Gutschrift", "Du bekommst 202,00 €", 2),
        (samples.reverse_charge, "Gutschrift", "Du bekommst 12.345,60 €", 2),
        (samples.gift, "Rechnung", "Du zahlst 15,07 €", 2),
        (samples.correction, "Rechnungskorrektur", "Du zahlst die Differenz von 7,57 €", 2),
        (samples.cancellation, "Storno", "Du zahlst 202,00 €", 2),
        (samples.fee, "Mitgliedsbeitrag", "Du zahlst 3,00 €", 1),
        (samples.crowded, "Rechnung", "Du zahlst 18.181,44 €", 4),
    ],
)
def test_names_its_kind_total_and_pages(sample, title, total, pages):
    content = sample()
    footers = [f"{title} {content.number} Seite {page} von {pages}" for page in range(1, pages + 1)]
    assert not missing(content, f"{title} Nr. {content.number}", total, *footers)
    assert content.number in extract(content)


def test_has_what_the_law_asks_of_an_invoice():
    assert not missing(
        samples.with_vat(),
        "EEG Musterland RID-7 Hauptplatz 1, 8010 Graz · office@example.org · +43 316 000000",
        "ZVR 1234567890 · UID ATU13585627",
        "Ausstellungsdatum 05.02.2026",
        "Leistungszeitraum 01.01.2026 – 31.01.2026",
        "Mitgliedsnummer 1007",
        f"Zählpunkt {samples.HOUSE} Strom aus der Gemeinschaft 150,000 kWh 11,626 ct 20 % 17,44 €",
        "Summe netto 18,94 € 20 % USt auf 18,94 € 3,79 € Summe Rechnung 22,73 €",
        "Fällig am 05.02.2026",
        "Auf Wunsch erklären wir",
    )


def test_shows_the_account_and_how_to_top_it_up():
    assert not missing(
        samples.with_reserve(),
        "Anfangsstand am 01.01.2026 80,00 €",
        "Einzahlungen 50,00 €",
        "Endstand am 31.01.2026 113,27 €",
        "davon verfügbar 108,28 €",
        "AT61 1904 3002 3457 3201",
        "RF86 1007",
    )


@pytest.mark.parametrize(
    "sample", [samples.with_pool, samples.with_reserve, samples.reverse_charge, samples.fee]
)
def test_shows_no_vat_where_none_is_charged(sample):
    assert not re.search(r"\bUSt\b|\b(20|0) %", text_of(sample()))


def test_keeps_the_reserve_beside_the_total():
    assert not missing(samples.with_reserve(), "Steuerrücklage 2,99 €", "150,000 kWh × 1,99 ct")
    assert not missing(samples.crowded(), "Steuerrücklage 4.000,000 kWh 1,99 ct 79,60 €")


def test_a_cancellation_releases_the_reserve():
    content = samples.reversing(samples.with_reserve(), Kind.CANCELLATION)
    assert not missing(content, "Du bekommst 16,73 €", "Steuerrücklage −2,99 €", "freigegeben")


def test_a_credit_note_names_the_member_as_supplier():
    assert not missing(
        samples.reverse_charge(),
        "Lieferant: Muster Holzbau GmbH, Werkstraße 4, 8160 Weiz, UID ATU12345675",
        "Leistungsempfänger: EEG Musterland RID-7, Hauptplatz 1, 8010 Graz, UID ATU13585627",
    )


def test_marks_the_lines_that_a_note_is_about():
    assert not missing(
        samples.prosumer(),
        "Strom aus der Gemeinschaft 150,000",
        "Gemeinschaftsfonds ¹",
        f"¹ {samples.NOTES[Tax.OUTSIDE]}",
        "Strom an die Gemeinschaft ² 600,000 kWh 8,4485 ct 50,69 €",
        f"² {samples.NOTES[Tax.PRIVATE]}",
    )


def test_counts_fees_in_months_and_pieces():
    assert not missing(
        samples.prosumer(), "Grundgebühr 0,516 Monate 2,50 € 20 % 1,29 € 16.01.2026 – 31.01.2026"
    )
    assert not missing(samples.fee(), "Anrechnung aus 2025 ¹ 9 −1,00 € −9,00 €", "1 0,00 € 0,00 €")


def test_shows_a_gift_as_a_line_and_a_column():
    assert not missing(samples.gift(), "(Zero) 60,000 kWh 0 ct", "Summe 315,000 150,000 60,000")
    assert "Zero" not in text_of(samples.with_vat())


def test_a_correction_reverses_and_restates():
    assert not missing(
        samples.correction(),
        "Beleg Nr. RID7-2026-00042 vom 05.02.2026",
        "Grund: Der Netzbetreiber",
        "−150,000 kWh 11,626 ct 20 % −17,44 €",
        "200,000 kWh 11,626 ct 20 % 23,25 €",
        "Differenz der USt (20 %) in der Rechnung 1,26 €",
    )
    assert not missing(samples.cancellation(), "Differenz der USt (13 %) in der Gutschrift −26,00 €")


def test_lists_every_day_with_sums():
    text = text_of(samples.with_vat())
    assert len(re.findall(r"\d\d\.01\. [A-Z][a-z] ", text)) == 31
    assert "Summe 315,000 150,000 −22,7268" in text


def test_copes_with_a_single_day_without_energy():
    sheet = samples.sheet(samples.HOUSE, 0)
    content = samples.content(
        [samples.line(For.ENERGY, 0, 10)], sheets=(replace(sheet, days=sheet.days[:1]),)
    )
    assert not missing(content, "Nichts zu zahlen: 0,00 €", "Summe 0,000 0,000 0,0000")


@pytest.mark.parametrize("sample", [samples.with_vat, samples.crowded])
def test_the_window_shows_the_whole_address_and_nothing_else(sample):
    content = sample()
    touching = [box for box in words_on_first_page(content) if box[1] < 112 and box[4] > 42 and box[2] < 93]
    assert all(
        left > 22 and right < 108 and top > 47 and bottom < 86 for _, left, top, right, bottom in touching
    )
    shown = [word for word, *_ in touching]
    assert shown[0] == content.community.name.split()[0]
    assert " ".join(shown).endswith(
        f"{content.member.street} {content.member.postcode} {content.member.town}"
    )


def test_markup_in_names_stays_text():
    assert not missing(
        samples.crowded(), "Šťastný & Söhne <b>Wasser</b>", '"Oberes Mustertal" <i>Zweigverein</i>'
    )


def test_uses_only_the_bundled_font():
    listing = subprocess.check_output(["pdffonts", "-"], input=rendered(samples.prosumer())).decode()
    assert [("Teilstrom-Inter" in line) for line in listing.splitlines()[2:]] == [True, True]


def test_another_process_makes_the_same_bytes_and_prints_nothing(monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    script = (
        "import sys, django; django.setup(); from invoices.pdf import render_pdf; "
        "from tests.invoices.samples import with_vat; sys.stdout.buffer.write(render_pdf(with_vat()))"
    )
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=Path(__file__).parents[2])
    assert other.stderr == b""
    assert other.stdout == render_pdf(samples.with_vat())
