import io

from python_calamine import CalamineWorkbook

from allocation.models import Decision, Finding
from tests.billing.club import DAY, NOON, Club, balance
from tests.energy import deliver


def test_a_day_opens_to_both_sides_quarter_hours(as_staff, disputed):
    url = f"/admin/findings/{disputed.community.pk}/{disputed.consumer.point_id}/"
    client = as_staff("auditor")
    quarters = client.get(f"{url}{DAY}/").context["quarter_hours"]
    [noon] = [each for each in quarters if each.differs]
    assert (len(quarters), noon.start.hour) == (96, 12)
    assert (noon.measured_ukwh, noon.operator_ukwh, noon.own_ukwh) == (10_000_000, 5_000_000, 4_000_000)
    for day in ("2024-04-12", "2024-02-30", "9999-12-31"):
        assert client.get(f"{url}{day}/").status_code == 404


def test_ticked_findings_are_decided_with_a_reason_and_then_the_rest(as_staff, disputed):
    client, url = as_staff("staff", disputed.community), f"/admin/findings/{disputed.query}"
    one = {"finding": f"{DAY}:{disputed.consumer.point_id}:mismatch", "action": "accept", "reason": "Geklärt"}
    for wrong in ({"reason": " "}, {"action": "zero"}, {"finding": "made-up"}):
        assert client.post(url, one | wrong).context["form"].errors
    client.post(url, one)
    decision = Decision.objects.get()
    assert (decision.day, decision.reason, decision.user.role.kind) == (DAY, "Geklärt", "staff")
    assert Finding.objects.count() == 1
    client.post(url, one | {"all": "", "finding": ""})
    assert not Finding.objects.exists()


def test_a_gap_declared_zero_is_settled_at_once(as_staff):
    club = Club()
    deliver(club.consumer.point, DAY, {NOON: 10, 0: None})
    deliver(club.producer.point, DAY, {NOON: 10})
    club.settle()
    url = f"/admin/findings/?community={club.community.pk}&month=2024-04"
    assert as_staff().get(f"{url}&excel=1").status_code == 200
    as_staff().post(url, {"all": "", "action": "zero", "reason": "Zählertausch"})
    assert str(balance(club.consumer)) == "-1.320000"  # 10 kWh at 10 + 1 ct, and VAT


def test_the_report_for_the_grid_operator_names_no_member(as_staff, disputed):
    content = as_staff().get(f"/admin/findings/{disputed.query}&excel=1").getvalue()
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert rows[-1][:6] == ["11.04.2024", disputed.consumer.point.number, "Abweichung", 5, 4, 1]
    assert disputed.consumer.member.name not in str(rows)


def test_auditors_and_other_staff_cannot_decide(as_staff, disputed):
    url, data = f"/admin/findings/{disputed.query}", {"all": "", "action": "accept", "reason": "x"}
    assert as_staff("auditor").post(url, data).status_code == 403
    assert as_staff("staff", Club().community).post(url, data).status_code == 404
    assert not Decision.objects.exists()
