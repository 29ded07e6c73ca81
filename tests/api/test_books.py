from datetime import date, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Entry
from allocation.models import Decision
from api.models import Answer
from meteringpoints.participations import change_participation
from tests import factories as f
from tests.api.client import Api, day_as_table, faulty
from tests.billing.club import DAY, NOON, Club

THE_DAY = {"first_day": DAY, "last_day": DAY}
NEXT_DAY = DAY + timedelta(days=1)


class TestEnergy:
    def test_comes_at_each_resolution(self, api, club):
        for resolution, count, index in [
            ("quarter-hour", 96, NOON),
            ("hour", 24, 12),
            ("day", 1, 0),
            ("year", 1, 0),
        ]:
            steps = api.get("energy/", community="tal", resolution=resolution, **THE_DAY)["steps"]
            assert (len(steps), steps[index]["shared_kwh"], steps[index]["grid_kwh"]) == (
                count,
                "10.000000",
                "0.000000",
            )

    def test_a_day_without_values_is_null_and_as_long_as_in_vienna(self, api, club):
        day = date(2024, 10, 27)
        series = api.get(
            "energy/", point=club.producer.point, resolution="quarter-hour", first_day=day, last_day=day
        )
        assert (series["direction"], len(series["steps"])) == ("generation", 100)
        assert (series["steps"][12]["start"], series["steps"][12]["measured_kwh"]) == (
            "2024-10-27T02:00:00+01:00",
            None,
        )

    def test_is_bounded(self, api, club):
        long = {"first_day": "2024-01-01", "last_day": "2024-12-31", "resolution": "quarter-hour"}
        assert faulty(api.get("energy/", 400, community="tal", **long)) == ["last_day"]
        scoped = Api(communities=[club.community])
        assert faulty(scoped.get("energy/", 400, member=club.consumer.member.number, **THE_DAY)) == [
            "community"
        ]

    def test_a_member_has_only_their_own_days_of_a_point(self, api):
        club, successor = Club(last_day=NEXT_DAY), f.MemberFactory()
        change_participation(club.consumer, NEXT_DAY, member=successor)
        club.share(10)
        club.share(7, NEXT_DAY)
        club.settle()
        for member, expected in [
            (club.consumer.member, ["10.000000", None]),
            (successor, [None, "7.000000"]),
        ]:
            for narrowed in ({}, {"point": club.consumer.point}, {"community": club.community.code}):
                steps = Api(member=member).get("energy/", first_day=DAY, last_day=NEXT_DAY, **narrowed)[
                    "steps"
                ]
                assert [step["measured_kwh"] for step in steps] == expected


def test_findings_come_in_pages_and_are_resolved(api):
    Club(last_day=date(2024, 5, 19), code="tal")
    chosen = {"community": "tal", "first_day": "2024-04-01", "last_day": "2024-06-30"}
    first = api.get("findings/", **chosen, limit=45)
    second = api.get(first["next"])
    assert len({(row["day"], row["point"]) for row in first["results"] + second["results"]}) == 2 * 40
    assert second["next"] is None
    way = chosen | {"kind": "missing", "reason": "Zähler getauscht", "last_day": DAY}
    api.post("findings/resolve/", 409, **way, action="accept")
    assert api.post("findings/resolve/", **way, action="zero") == {"resolved": 2}
    assert {decision.user for decision in Decision.objects.all()} == {api.token.actor}


class TestAccounts:
    def test_show_exact_amounts(self, api, club):
        own = Api(member=club.consumer.member)
        [account], [posting] = own.rows("accounts/"), own.rows("postings/", **THE_DAY)
        assert account["balance_eur"] == account["available_eur"] == posting["amount_eur"] == "-1.320000"

    def test_the_blocked_reserve_is_not_available(self, api):
        club = Club(vat="exempt", buy={"reserve": "blocked"})
        club.share(10)
        club.settle()
        [account] = api.rows("accounts/", member=club.consumer.member.number, kind="member")
        assert [account[f"{name}_eur"] for name in ("balance", "blocked", "available")] == [
            "-1.120000",
            "0.200000",
            "-1.320000",
        ]

    def test_a_manual_posting_needs_a_key_that_holds_for_good(self, api, club):
        posting = {
            "member": club.consumer.member.number,
            "amount_eur": "2.50",
            "purpose": "charge",
            "community": "tal",
            "reason": "Porto",
        }
        assert faulty(api.post("postings/", 400, **posting)) == ["Idempotency-Key"]
        api.post("postings/", 400, key="k", **posting | {"amount_eur": "0.001"})
        first = api.post("postings/", 201, key="k", **posting)
        Answer.objects.all().delete()
        assert api.post("postings/", 201, key="k", **posting) == first
        assert (first["amount_eur"], Entry.objects.get(kind="manual").recorded_by) == (
            "-2.500000",
            api.token.actor,
        )
        Api(can_write=True, communities=[club.community]).post(
            "postings/", 403, key="k", **posting | {"purpose": "top_up"}
        )

    def test_a_manual_posting_keeps_the_admins_limits(self, api, club):
        posting = {"member": club.consumer.member.number, "amount_eur": "5", "reason": "Von Hand"}
        assert (
            "can be paid out" in api.post("postings/", 409, key="k", purpose="payout", **posting)["message"]
        )
        api.post("postings/", 409, key="k", purpose="write_off", community="tal", **posting)
        api.post("postings/", 409, key="k", purpose="top_up", day="2099-01-01", **posting)
        elsewhere = f.CommunityFactory().code
        error = api.post("postings/", 400, key="k", purpose="credit", community=elsewhere, **posting)
        assert faulty(error) == ["community"]


def test_an_invoice_has_lines_and_a_pdf_and_is_reissued(api, club):
    club.close()
    [invoice] = api.rows("invoices/", member=club.consumer.member.number, month="2024-04")
    url = f"invoices/{invoice['id']}/"
    assert (invoice["total_eur"], invoice["vat_eur"]) == ("1.32", "0.22")
    assert [line["amount_eur"] for line in api.get(url)["invoice"]["lines"]] == ["1.00", "0.10"]
    pdf = api.client.get(f"/api/v1/{url}pdf/", headers={"Accept": "application/pdf"})
    assert pdf.content.startswith(b"%PDF")
    assert invoice["number"] in pdf["Content-Disposition"]
    issued = api.post(f"{url}reissue/", reason="Falsche Adresse", mail=False)
    assert [issued[name]["total_eur"] for name in ("cancellation", "replacement")] == ["-1.32", "1.32"]
    api.post(f"{url}reissue/", 409, reason="Noch einmal")


def test_a_report_keeps_to_the_tokens_communities(api, club):
    Club()
    scoped = Api(communities=[club.community])
    report = scoped.get("reports/energy-balance/", **THE_DAY)
    assert [(row["community"], row["bought_kwh"]) for row in report["rows"]] == [("tal", "10.000000")]
    assert len(api.get("reports/energy-balance/", **THE_DAY)["rows"]) == 2
    scoped.get("reports/members-money/", 403, **THE_DAY)
    assert api.client.get("/api/v1/reports/members-money/xlsx/", THE_DAY).content.startswith(b"PK")


class TestJobs:
    def test_a_month_from_upload_to_verified_books(self, api):
        club = Club(code="tal")
        table = day_as_table(club)
        job, again = (
            api.upload("jobs/import-energy/", key="k", files=SimpleUploadedFile("tag.csv", table))
            for _ in range(2)
        )
        assert (job["state"], job["result"]["data"]["imported"], again["id"]) == ("done", 1, job["id"])
        api.upload("jobs/import-energy/", 422, key="k", files=SimpleUploadedFile("tag.csv", table + b"\n"))
        assert api.post("jobs/settle/", 202)["result"]["data"] == {"days": 1}
        preview = api.post(
            "jobs/close-month/", 202, month="2024-04", community="tal", dry_run=True, no_mail=True
        )
        assert api.rows("invoices/") == []
        closed = api.post(f"jobs/{preview['id']}/confirm/", 202)
        assert api.get(f"jobs/{closed['id']}/")["is_finished"]
        assert api.rows("invoices/", member=club.consumer.member.number)[0]["total_eur"] == "3.17"
        api.post(f"jobs/{closed['id']}/confirm/", 409)
        for kind, arguments in [("close-year", {"year": 2024}), ("charge-fees", {}), ("verify", {})]:
            assert api.post(f"jobs/{kind}/", 202, **arguments)["state"] == "done"

    def test_a_member_list_is_imported_and_a_bad_one_named(self, api, club):
        content = "member,name,street,postcode,town,metering_point,direction,community,tariff,active_from\n"
        content += f"77,Anna,Weg 1,8010,Graz,{f.point_number(1)},consumption,tal,buy,2025-01-01"
        job = api.upload("jobs/import-members/", file=SimpleUploadedFile("m.csv", content.encode()))
        assert job["state"] == "done", job["error"]
        assert api.get("members/77/")["name"] == "Anna"
        job = api.upload("jobs/import-members/", file=SimpleUploadedFile("foto.png", b"\x00\x01\x02"))
        assert (job["state"], "foto.png" in job["error"]) == ("failed", True)
