import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.admin.month import uploads
from members.models import Member
from meteringpoints.models import DaySeries, Delivery
from tests import factories as f
from tests.billing.club import DAY, Club
from tests.energy import NOW, deliver
from tests.reports import BOUGHT, CONSUMED, as_german_csv, report_rows

pytestmark = pytest.mark.django_db


def report(point):
    return as_german_csv(report_rows([DAY], [(point.number, CONSUMED, 2.0), (point.number, BOUGHT, 1.0)]))


def table(number):
    return f"metering_point,start,kwh\n{number},2024-04-10T12:00+02:00,1\n".encode()


def upload(client, content, community=None, kind="energy"):
    field = "energy-uploads" if kind == "energy" else "members-file"
    data = {"kind": kind, field: SimpleUploadedFile("neu.csv", content)}
    return client.post(
        "/admin/upload/", data | {f"{kind}-community": community.pk if community else ""}, follow=True
    )


def confirm(client, page):
    return client.post(page.context["job"].get_absolute_url(), {"confirm": ""}, follow=True)


def test_nothing_is_imported_before_the_confirmation(as_staff):
    club, client = Club(allocation="operator"), as_staff()
    content = report(club.consumer.point)
    preview = upload(client, content)
    assert preview.context["job"].result["data"]["new"] == 2 * 96
    assert not Delivery.objects.exists()
    assert "/admin/settle/" in confirm(client, preview).text
    assert client.get(f"/admin/deliveries/{Delivery.objects.get().pk}/").getvalue() == content


def test_a_report_replaces_xml_values_only_after_a_second_yes(as_staff):
    club, client = Club(allocation="operator"), as_staff()
    deliver(club.consumer.point, DAY, 3, shared=1, community=club.community, created_at=NOW)
    preview = upload(client, report(club.consumer.point))
    replace = f"/admin/upload/{preview.context['job'].pk}/replace/"
    assert replace in preview.text
    assert 'name="confirm"' not in preview.text
    preview = client.post(replace, follow=True)
    assert DaySeries.objects.get().measured_ukwh == 96 * 3_000_000
    confirm(client, preview)
    assert DaySeries.objects.get().measured_ukwh == 96 * 2_000_000


def test_staff_cannot_reach_another_community(as_staff):
    own, other = Club(), Club(code="geheim")
    client, foreign = as_staff("staff", own.community), other.consumer.point
    for content in (report(foreign), table(foreign.number), table(f.point_number(1))):
        page = confirm(client, upload(client, content, own.community))
        assert page.context["job"].result["problems"]
        assert "geheim" not in page.text
    for chosen in (other.community, None):
        assert "community" in upload(client, report(foreign), chosen).context["energy"].errors
    assert not Delivery.objects.exists()
    confirm(client, upload(client, table(own.consumer.point.number), own.community))
    assert DaySeries.objects.get().point == own.consumer.point


def test_a_table_that_also_serves_another_community_is_the_operators(as_staff):
    own = f.ConsumerFactory(factor=50)
    f.ConsumerFactory(point=own.point, member=own.member, factor=50, community__kind="beg")
    page = upload(as_staff("staff", own.community), table(own.point.number), own.community)
    assert "nur der Betreiber" in page.text


@pytest.mark.parametrize(("code", "is_stored"), [("eigen", True), ("fremd", False)])
def test_a_member_list_stays_within_the_staffs_community(as_staff, code, is_stored):
    own, _other = Club(code="eigen"), Club(code="fremd")
    content = (
        "member,name,street,postcode,town,metering_point,direction,community,tariff,active_from\n"
        f"7,Nina Neu,Weg 1,8010,Graz,{f.point_number(7)},consumption,{code},buy,2024-04-01\n"
    )
    client = as_staff("staff", own.community)
    preview = upload(client, content.encode(), own.community, "members")
    assert not Member.objects.filter(number="7").exists()
    confirm(client, preview)
    assert Member.objects.filter(number="7").exists() == is_stored


def test_too_much_or_nothing_is_refused(as_staff, monkeypatch):
    client = as_staff()
    assert client.post("/admin/upload/", {"kind": "energy"}).context["energy"].errors
    monkeypatch.setattr(uploads, "MOST_MEGABYTES", 0)
    for kind in ("energy", "members"):
        assert "mehr als 0 MB" in upload(client, b"x", kind=kind).text
