from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Closing
from members.models import Community, Operator
from tariffs.models import MarketPrice, OemagPrice, Rate, Sheet, Tariff, ZeroSheet
from tests.factories import ConsumerFactory, ProducerFactory, SheetFactory

ADDRESS = 'street = "Mühlweg 1"\npostcode = 8010\ntown = "Graz"\n'
CLUB = f"""
[[community]]
code = "club"
name = "EEG Süd"
kind = "EEG"
{ADDRESS}
vat = [{{ from = 2024-01-01, status = "exempt" }}]
"""


def sheet(more="", tariff="buy", start="2024-01-01", price='"9.95"'):
    return (
        f'[[sheet]]\ntariff = "{tariff}"\nside = "consumer"\nfrom = {start}\n'
        f"price_ct = {price}\nservice_fee_ct = 1\n{more}\n"
    )


EVERYTHING = f"""
[operator]
name = "Betreiberin"
iban = "at61 1904 3002 3457 3201"
{ADDRESS}
{CLUB}
association = "stmk"
grid_operator = "at008000"
rid = 12
active = false
distribution = "static"
levy_notified_on = "15.3.2024"
[[association]]
code = "stmk"
name = "EEG Steiermark"
{ADDRESS}
{sheet('extras = [{ name = "Fonds", ct = "0,5" }]')}
[[sheet]]
tariff = "pv"
name = "Flex PV"
side = "producer"
from = 2024-01-01
markup_ct = 2
service_fee_ct = 1
oemag = {{ above_kw = 25, share_percent = 50 }}
[[zero_sheet]]
from = 2024-10-01
window = "day"
service_fee_ct = 2
max_recipients = 5
[[rate]]
kind = "vat_percent"
from = 2027-01-01
value = 21
[market_price]
2024-Q2 = "7.758"
[oemag_price]
2024-04 = 4.655
"""


@pytest.fixture
def load(teilstrom, tmp_path):
    def run(text, *options, encoding="utf-8"):
        path = tmp_path / "setup.toml"
        path.write_bytes(text.encode(encoding))
        return teilstrom("load", path, *options)

    return run


def test_creates_every_part(load):
    assert load(EVERYTHING).status == 0
    assert Operator.objects.get().iban == "AT611904300234573201"
    club = Community.objects.get()
    assert (club.association.code, club.grid_operator, club.rid) == ("stmk", "AT008000", 12)
    assert (club.is_active, club.distribution, club.levy_notified_on) == (False, "static", date(2024, 3, 15))
    assert dict(Tariff.objects.values_list("code", "name")) == {"buy": "buy", "pv": "Flex PV"}
    assert Sheet.objects.get(tariff__code="buy").extras.get().price_ct == Decimal("0.5")
    assert Sheet.objects.get(tariff__code="pv").oemag_share_percent == 50
    assert MarketPrice.objects.get(first_day=date(2024, 4, 1)).price_ct == Decimal("7.758")
    assert OemagPrice.objects.get(first_day=date(2024, 4, 1)).price_ct == Decimal("4.655")
    assert Rate.objects.get(first_day=date(2027, 1, 1)).value == 21
    assert ZeroSheet.objects.get().max_recipients == 5


def test_a_second_run_writes_nothing(load):
    load(EVERYTHING)
    with CaptureQueriesContext(connection) as queries:
        assert "0 created, 0 changed, 11 unchanged" in load(EVERYTHING).err
    assert not [query for query in queries if query["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]


def test_a_dry_run_tells_but_keeps_nothing(load):
    assert "Created: community club" in load(CLUB, "--dry-run").err
    assert not Community.objects.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_reads_what_windows_saves(load, encoding):
    load(CLUB.replace("\n", "\r\n"), encoding=encoding)
    assert Community.objects.get().name == "EEG Süd"


@pytest.mark.parametrize("price", ["11.626", '"11.626"', '"11,626"', '" 11.626000 "'])
def test_reads_prices_exactly(load, price):
    load(sheet(price=price))
    assert Sheet.objects.get().price_ct == Decimal("11.626")


def test_a_community_keeps_what_is_left_out_and_its_vat_list_is_replaced(load):
    load(CLUB)
    outcome = load('[[community]]\ncode = "CLUB"\nvat = [{ from = 2025-01-01, status = "liable" }]')
    assert "Changed: community club (vat)" in outcome.err
    club = Community.objects.get(name="EEG Süd")
    assert list(club.vat_statuses.values_list("first_day", "status")) == [(date(2025, 1, 1), "liable")]


def test_an_entry_states_the_whole_sheet(load):
    load(sheet('to = 2024-06-30\npayment = "monthly"\nextras = [{ name = "Fonds", ct = 1 }]'))
    assert "(to, payment, extras)" in load(sheet()).err
    stored = Sheet.objects.get()
    assert (stored.last_day, stored.payment, stored.extras.count()) == (None, "daily", 0)


def test_the_next_sheet_may_stand_before_the_one_that_ends(load):
    load(sheet())
    assert load(sheet(start="2025-01-01") + sheet("to = 2024-12-31")).status == 0
    assert [each.last_day for each in Sheet.objects.all()] == [date(2024, 12, 31), None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sheet("flor_ct = 1"), "[[sheet]] 1 (buy), flor_ct: This key is unknown. Did you mean “floor_ct”?"),
        ("[[sheets]]", "sheets: This key is unknown. Did you mean “sheet”?"),
        (sheet(price='"neun"'), "price_ct: “neun” is not a number"),
        (sheet(price="nan"), "price_ct: “NaN” is not a number"),
        (sheet(price="1e99"), "price_ct: Ensure"),
        (sheet(price="-1"), "price_ct: Ensure"),
        (sheet(price="[1]"), "price_ct: A single value"),
        (sheet(price="9,95"), "line 5"),
        (sheet(start='"01/02/2024"'), "from: In “01/02/2024” day and month"),
        (sheet("to = 2023-01-01"), "The last day lies before the first"),
        (sheet('payment = "weekly"'), "not one of: daily, monthly"),
        (sheet('payment = ""'), "payment: This key needs a value"),
        (sheet('extras = [{ name = "Fonds" }]'), "extras 1, ct: This key needs a value"),
        (sheet("oemag = 5"), "oemag: A table of keys"),
        (sheet() + sheet(start="2024-06-01"), "[[sheet]] 2 (buy): This overlaps"),
        (sheet() + sheet(), "This repeats [[sheet]] 1"),
        (sheet() + sheet().replace("consumer", "producer"), "side: [[sheet]] 1 (buy) says otherwise"),
        ('[market_price]\n2024-Q5 = "1"', "not a quarter"),
        ('[operator]\nname = "X"', "[operator], street: This key needs a value"),
        ('[[community]]\nname = "X"', "code: This key needs a value"),
        ('[[community]]\ncode = "x"\npartner_id = "R1"', "not an ID like RC100001"),
        ('[[community]]\ncode = "x"\nassociation = "none"', "No association has the code"),
    ],
)
def test_a_fault_is_named_and_nothing_is_kept(load, text, message):
    outcome = load(text + CLUB)
    assert outcome.status == 1
    assert "setup.toml" in outcome.err
    assert message in outcome.err
    assert not Community.objects.exists()


def test_a_tariff_keeps_its_side(load):
    load(sheet())
    assert "side: This cannot be changed" in load(sheet().replace("consumer", "producer")).err


@pytest.mark.parametrize(
    ("key", "options"), [('reason = "Tippfehler"', []), ("", ["--reason", "Tippfehler"])]
)
def test_an_invoiced_sheet_changes_only_with_a_reason(load, key, options):
    load(sheet())
    consumer = ConsumerFactory()
    Closing.objects.create(
        member=consumer.member, community=consumer.community, month=date(2024, 1, 1), last_entry_id=0
    )
    assert "[[sheet]] 1 (buy): The sheet" in load(sheet(price=11)).err
    assert load(sheet(key, price=11), *options).status == 0
    assert Sheet.objects.get(price_ct=11).revisions.get().reason == "Tippfehler"


def test_warns_of_tariffs_that_lose_money(load):
    producer = ProducerFactory()
    ConsumerFactory(community=producer.community)
    SheetFactory(tariff=producer.tariff, price_ct=12)
    outcome = load(sheet())
    assert outcome.status == 0
    assert "loses money" in outcome.err
