from django.urls import reverse

from membership import recording
from membership.models import GridRequest
from staff.models import Job
from tests.api.client import Api
from tests.billing.factors.conftest import DAY, TODAY
from tests.staff.people import staff_user

DAYS = {"first_day": DAY, "last_day": DAY}


def ask(client, **fields):
    return client.post(reverse("admin-factors"), DAYS | fields, follow=True)


def test_the_operator_sees_the_what_if_and_applies_it(region, client):
    client.force_login(staff_user("operator"))
    page = ask(client, plant="pv", size="30", joins=region.eeg.pk).text
    url = reverse("admin-factors-apply", args=[Job.objects.get().pk])
    assert all(part in page for part in (url, region.in_eeg.member.name, '<rect class="with_newcomer"'))

    for _ in range(2):
        client.post(url)

    assert list(GridRequest.objects.values_list("factor", flat=True)) == [20, 80]
    assert "wurde übernommen" in client.get(url, follow=True).text


def test_the_page_says_why_a_proposal_is_outdated(region, client):
    client.force_login(staff_user("operator"))
    ask(client)
    recording.fix_factor(region.in_eeg, today=TODAY, fixed=True)
    page = client.post(reverse("admin-factors-apply", args=[Job.objects.get().pk]), follow=True)
    assert "seit diesem Vorschlag" in page.text
    assert not GridRequest.objects.exists()


def test_staff_of_one_community_see_and_apply_nothing_beyond_it(region, client):
    client.force_login(staff_user("operator"))
    ask(client)
    of_all = Job.objects.get()
    client.force_login(staff_user("staff", region.eeg))

    assert client.post(reverse("admin-factors-apply", args=[of_all.pk])).status_code == 404
    assert ask(client).context["form"].errors.keys() == {"community"}
    ask(client, community=region.eeg.pk)
    assert {row["community"] for row in Job.objects.latest("pk").result["data"]["rows"]} == {"eeg"}


def test_staff_fix_a_factor(region, client):
    client.force_login(staff_user("staff", region.eeg))
    url = reverse("admin:meteringpoints_participation_do_fix_factor", args=[region.in_eeg.pk])
    client.post(url, {"fixed": "on"})
    assert region.factors() == {"eeg": 50, "beg": 50}


def test_the_api_fixes_a_factor(region):
    Api(can_write=True, reaches_all=True).post(
        f"participations/{region.in_eeg.pk}/fix-factor/", 200, fixed=True
    )
    assert region.factors() == {"eeg": 50, "beg": 50}


def test_a_proposal_whose_result_was_erased_shows_nothing_and_is_not_applied(region, client):
    client.force_login(staff_user("operator"))
    ask(client)
    Job.objects.update(result={})
    job = Job.objects.get()
    assert "what-if" not in client.get(job.get_absolute_url()).text
    page = client.post(reverse("admin-factors-apply", args=[job.pk]), follow=True)
    assert "enthält keinen Vorschlag" in page.text


def test_the_api_proposes_and_applies(region):
    api = Api(can_write=True, reaches_all=True)
    newcomer = {"community": "eeg", "plant": "pv", "size": "30"}
    job = api.post("jobs/suggest-factors/", 202, **DAYS, newcomer=newcomer)
    data = api.get(f"jobs/{job['id']}/")["result"]["data"]
    assert [row["factor"] for row in data["rows"]] == [20, 80, 100, 100]
    assert data["newcomer"]["with_newcomer"]["kwh"] == "6.000"

    applied = api.post(f"jobs/{job['id']}/apply-factors/", 202)

    assert applied["result"]["data"]["grid_requests"] == [each.pk for each in GridRequest.objects.all()] != []
    api.post("jobs/suggest-factors/", 400, **DAYS, newcomer={"applicant": 1})
