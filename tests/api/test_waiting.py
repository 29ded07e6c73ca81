from members.outbox import Mail
from staff.models import Job
from tests import factories as f
from tests.api.client import Api, faulty
from tests.staff.people import staff_user

BROKEN_OFF = "Jobs that broke off: 1"


def texts(api):
    return [item["text"] for item in api.rows("waiting/")]


def test_is_the_dashboards_list(api, club, client, settings):
    Job.objects.create(kind="settle", state="failed")
    client.force_login(staff_user("operator"))
    shown = client.get("/admin/").context["items"]
    listed = api.client.get("/api/v1/waiting/", headers={"Accept-Language": "de"}).json()["results"]
    assert [(each["level"], each["text"]) for each in listed] == [(each.level, each.text) for each in shown]
    assert api.rows("waiting/")[0] == {
        "level": "error",
        "text": BROKEN_OFF,
        "url": f"{settings.SITE_URL}/admin/staff/job/?state__exact=failed",
    }


def test_keeps_to_the_tokens_communities(api, club):
    Job.objects.create(kind="settle", state="failed", community=club.community, is_confined=True)
    Mail.objects.create(key="k", to="anna@example.org", subject="Hallo", body="Hallo", status="failed")
    unsent, own = "Mails that could not be sent: 1", texts(Api(communities=[club.community]))
    assert {BROKEN_OFF, unsent} <= set(texts(Api(reaches_all=True)))
    assert {BROKEN_OFF, "Months ready to close: 1"} <= set(own)
    assert unsent not in own
    assert texts(Api(communities=[f.CommunityFactory()])) == []
    assert Api(member=club.consumer.member).get("waiting/", 403)["code"] == "forbidden"


def test_takes_no_filter(api):
    assert faulty(api.get("waiting/", 400, community="tal")) == ["community"]
