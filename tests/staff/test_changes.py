from auditlog.models import LogEntry
from django.utils import timezone

from billing.privacy.erasure import erase_or_note
from core import history
from members.logins import login_for
from members.models import Member
from staff.changes import changes_of
from staff.models import Job
from staff.scope import Scope
from tests import factories as f
from tests.staff.people import staff_user


def everything_recorded():
    return str(list(LogEntry.objects.values())) + str(list(Job.objects.values()))


def test_a_set_based_update_records_the_rows_that_differ(db):
    moved, _stays = f.MemberFactory(town="Graz"), f.MemberFactory(town="Linz")
    assert history.update(Member.objects.all(), town="Linz") == 2
    entry = LogEntry.objects.get(action=LogEntry.Action.UPDATE)
    assert (entry.object_id, entry.changes) == (moved.pk, {"town": ["Graz", "Linz"]})


def test_a_members_history_leaves_out_other_communities(db):
    ours = f.ConsumerFactory()
    f.ConsumerFactory(member=ours.member)

    def participations(user):
        entries = changes_of(ours.member, Scope.of(user))
        return [each.object_id for each in entries if each.content_type.model == "participation"]

    assert participations(staff_user("staff", ours.community)) == [ours.pk]
    assert len(participations(staff_user("auditor"))) == 2


def test_passwords_are_not_recorded(db):
    user = staff_user("operator", password="first invented phrase")
    user.set_password("second invented phrase")
    user.save()
    assert user.email in everything_recorded()
    assert "md5$" not in everything_recorded()


def test_erasing_a_member_erases_their_record(db):
    user = login_for("nora@example.org")
    member = f.MemberFactory(name="Nora Neu", street="Altweg 1", email=user.email, user=user)
    member.street = "Neuweg 2"
    member.save()
    Job.objects.create(kind="settle", state="done", result={"warnings": [f"{member} waits"]})
    other = f.MemberFactory()
    assert erase_or_note(member, now=timezone.now()) == []
    recorded = everything_recorded()
    assert [text for text in ("Nora", "Altweg", "Neuweg", "nora@") if text in recorded] == []
    assert other.name in recorded


def test_the_author_holds_for_its_block_alone(db):
    outer, inner = staff_user("operator"), staff_user("operator")
    with history.acting(outer):
        with history.acting(inner):
            members = [f.MemberFactory()]
        members.append(f.MemberFactory())
    members.append(f.MemberFactory())
    assert [LogEntry.objects.get_for_object(each).get().actor for each in members] == [inner, outer, None]
