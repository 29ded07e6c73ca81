from datetime import timedelta

from core.days import vienna_today
from membership.models import Consent
from meteringpoints.models import CommunityDay
from tariffs.models import SheetRevision
from tests import factories as f
from tests.api.client import Api, faulty
from tests.billing.club import DAY

ADDRESS = {"street": "Weg 1", "postcode": "8010", "town": "Graz"}
EXEMPT = [{"first_day": "2024-01-01", "status": "exempt"}]
POINT = {"number": f.point_number(1), "direction": "consumption"}


class TestCommunities:
    def test_a_branch_club_starts_once_it_has_a_vat_status(self, api):
        api.post("associations/", 201, code="stmk", name="Verband", **ADDRESS)
        created = api.post("communities/create-clubs/", association="stmk", grid_operator="AT009999", count=2)
        assert created == {"created": ["stmk-rid-1", "stmk-rid-2"]}
        assert "needs a VAT status" in api.post("communities/stmk-rid-1/start/", 409)["message"]
        assert faulty(api.patch("communities/stmk-rid-1/", 400, is_active=True)) == ["is_active"]
        assert api.patch("communities/stmk-rid-1/", vat_statuses=EXEMPT)["vat_statuses"] == EXEMPT
        assert api.post("communities/stmk-rid-1/start/")["is_active"]
        assert [row["code"] for row in api.rows("communities/", is_active="false")] == ["stmk-rid-2"]

    def test_a_bad_row_of_a_list_undoes_all(self, api):
        api.post("communities/", 400, code="tal", name="Tal", kind="eeg", vat_statuses=EXEMPT * 2, **ADDRESS)
        assert api.rows("communities/") == []

    def test_only_a_changed_vat_status_has_its_days_settled_again(self, api, club):
        api.patch("communities/tal/", **api.get("communities/tal/"))
        assert not CommunityDay.objects.filter(changed=True).exists()
        api.patch("communities/tal/", vat_statuses=EXEMPT)
        assert CommunityDay.objects.get(day=DAY).changed


def test_a_member_gets_the_next_number_and_is_found(api):
    member = api.post("members/", 201, name="Anna Muster", iban="at61 1904 3002 3457 3201", **ADDRESS)
    assert (member["number"], member["iban"]) == ("1001", "AT611904300234573201")
    f.MemberFactory()
    assert api.rows("members/", name="must") == api.rows("members/", iban=member["iban"]) == [member]
    assert faulty(api.post("members/", 400, number="1001", name="Zweite", **ADDRESS)) == ["number"]


def test_an_application_becomes_a_participation(api):
    f.CommunityFactory(code="tal", grid_operator="AT009999", rid=7)
    f.SheetFactory()
    form = {"first_name": "Anna", "last_name": "Muster", "email": "anna@example.org", **ADDRESS}
    form |= {"points": [POINT, POINT | {"number": f.point_number(2)}], "packages": ["regional"]}
    assert "consent is missing" in api.post("applications/", 409, **form, consents=[])["message"]
    consents = [kind for kind in Consent.Kind.values if kind not in Consent.OPTIONAL]
    application = api.post("applications/", 201, **form, consents=consents)
    number = api.post(f"applications/{application['id']}/confirm/")["member"]
    api.post("postings/", 201, key="k", member=number, amount_eur="50", purpose="top_up", reason="Aufladung")

    first, second = (f"enrolments/{row['id']}/" for row in api.rows("enrolments/", member=number))
    assert api.post(f"{second}refuse/", reason="Kein Smart Meter")["status"] == "refused"
    assert api.post(f"{first}assign-rid/", rid=7)["rid"] == 7
    assert api.post(f"{first}admit/")["status"] == "grid_consent"
    [request] = api.rows("grid-requests/", state="open")
    assert api.post(f"grid-requests/{request['id']}/refuse/", reason="Unbekannt")["state"] == "refused"
    api.post(f"{first}admit/")
    [request] = api.rows("grid-requests/", state="open")
    api.post(f"grid-requests/{request['id']}/mark-sent/")
    api.post(f"grid-requests/{request['id']}/withdraw/", 409)
    api.post(f"grid-requests/{request['id']}/confirm/", day="2027-01-01")
    [span] = api.rows("participations/", member=number)
    assert (span["point"], span["community"], span["first_day"]) == (POINT["number"], "tal", "2027-01-01")


class TestParticipations:
    def test_are_recorded_changed_handed_over_and_ended(self, api):
        f.CommunityFactory(code="tal")
        f.TariffFactory()
        anna, bert = (member.number for member in f.MemberFactory.create_batch(2))
        span = api.post(
            "participations/",
            201,
            member=anna,
            point=POINT,
            community="tal",
            tariff="buy",
            first_day="2024-01-01",
        )
        span = api.post(f"participations/{span['id']}/change/", from_day="2024-02-01", factor=60)
        span = api.post(f"participations/{span['id']}/change-holder/", from_day="2024-03-01", member=bert)
        api.post(f"participations/{span['id']}/end/", 204, last_day="2024-03-31")
        assert [(row["member"], row["last_day"], row["factor"]) for row in api.rows("participations/")] == [
            (anna, "2024-01-31", 100),
            (anna, "2024-02-29", 60),
            (bert, "2024-03-31", 60),
        ]
        assert [row["number"] for row in api.rows("members/", community="tal")] == [anna, bert]

    def test_notice_keeps_its_period_unless_waived(self, api):
        f.SheetFactory()
        url, soon = f"participations/{f.ConsumerFactory().pk}/", vienna_today() + timedelta(days=2)
        assert api.post(f"{url}give-notice/")["wanted_day"] == api.get(f"{url}notice-period/")["last_day"]
        api.post(f"{url}give-notice/", 409, last_day=soon)
        assert api.post(f"{url}give-notice/", last_day=soon, waive_period=True)["wanted_day"] == str(soon)

    def test_factor_and_suspension_go_through_the_grid_operator(self, api):
        span = f.ConsumerFactory()
        assert api.post(f"participations/{span.pk}/request-factor/", factor=40)["kind"] == "change_factor"
        api.post(f"members/{span.member.number}/suspend/")
        api.post(f"members/{span.member.number}/readmit/")
        assert [row["state"] for row in api.rows("grid-requests/", kind="deregister")] == ["withdrawn"]

    def test_a_communitys_token_reaches_no_other_through_a_body_or_a_shared_point(self, api):
        here = f.ConsumerFactory(factor=50)
        there = f.ConsumerFactory(factor=50, point=here.point, member=here.member)
        stranger, neighbour = f.MemberFactory(), f.ConsumerFactory(community=here.community).member
        scoped, url = (
            Api(can_write=True, communities=[here.community]),
            f"participations/{here.pk}/change-holder/",
        )
        assert faulty(scoped.post(url, 400, from_day=DAY, member=stranger.number)) == ["member"]
        scoped.post(url, 403, from_day=DAY, member=neighbour.number)
        scoped.get("members/", 400, community=there.community.code)
        assert len(scoped.rows("participations/", point=here.point.number)) == 1


def test_a_plant_is_edited_and_gets_a_tax_status(api):
    url = f"metering-points/{f.ProducerFactory().point.number}/"
    assert api.patch(url, capacity_kw=12.3)["capacity_kw"] == "12.300"
    api.patch(url, 400, direction="consumption")
    farmer = {"first_day": "2025-01-01", "status": "farmer"}
    assert api.post(f"{url}record-tax-status/", **farmer)["tax_statuses"] == [farmer]


class TestTariffs:
    def test_sheets_keep_the_models_rules(self, api):
        api.post("tariffs/", 201, code="fix", name="Fix", side="consumer")
        terms = {"tariff": "fix", "first_day": "2026-01-01", "price_ct": "9.95", "service_fee_ct": "1"}
        sheet = api.post("sheets/", 201, **terms, extras=[{"name": "Fonds", "price_ct": "0.5"}])
        assert (sheet["price_ct"], sheet["extras"]) == ("9.9500", [{"name": "Fonds", "price_ct": "0.5000"}])
        assert "overlaps" in api.post("sheets/", 400, **terms | {"first_day": "2026-06-01"})["message"]
        assert faulty(api.patch(f"sheets/{sheet['id']}/", 400, extras=[{"name": "x"}])) == [
            "extras.0.price_ct"
        ]

    def test_an_invoiced_sheet_changes_only_with_a_reason(self, api, club):
        club.close()
        url = f"sheets/{club.buy.pk}/"
        api.patch(url, 409, price_ct="12")
        api.patch(url, 409, extras=[{"name": "Fonds", "price_ct": "1"}])
        assert api.get(url)["price_ct"] == "10.0000"
        api.patch(url, price_ct="12", reason="Tippfehler")
        assert SheetRevision.objects.get(reason="Tippfehler").revised_by == api.token.actor

    def test_a_price_starts_with_its_period(self, api):
        api.post("market-prices/", 400, first_day="2026-02-01", price_ct="7.758")
        api.post("oemag-prices/", 201, first_day="2026-02-01", price_ct="4.655")
        assert api.rows("oemag-prices/", starts_from="2026-02-01")[0]["price_ct"] == "4.6550"
        assert api.rows("oemag-prices/", starts_until="2026-01-31") == []


def test_a_gift_is_made_ended_and_withdrawn(api, club):
    gift = {"community": "tal", "producer": club.producer.point.number, "first_day": DAY}
    gift["consumers"] = [club.consumer.point.number]
    assert "No Zero sheet" in api.post("gifts/", 409, **gift)["message"]
    api.post("zero-sheets/", 201, first_day=DAY, window="day", service_fee_ct="2", max_recipients=5)
    made = api.post("gifts/", 201, **gift)
    assert (made["consumers"], made["member"]) == (gift["consumers"], club.producer.member.number)
    assert api.post(f"gifts/{made['id']}/end/", last_day=DAY)["last_day"] == str(DAY)
    api.post(f"gifts/{made['id']}/end/", 204, last_day="2024-01-01")
    assert api.rows("gifts/") == []
