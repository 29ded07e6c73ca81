"""A world with rows for the back office's lists, in which one member takes part in both communities."""

from datetime import date

from eda.models import Connection
from invoices.models import TaxNote
from members.mail import queue_mail
from members.models import Association
from membership import consents, leaving, spans
from meteringpoints.models import GridOperator
from nightly.models import Night
from staff.jobs import running
from staff.scope import Scope
from tariffs import models as tariffs
from tests import factories as f
from tests.billing.payments.people import low_credit, payout_under_way
from tests.routes.table_eda import eda_rows
from tests.routes.world import DAY, World


def shared_world():
    """`world.hidden[role]` are the texts that this role must never get."""
    world = World()
    member, other = world.member, world.other
    guest = f.ConsumerFactory(member=member.member, community=other.community, first_day=date(2024, 6, 1))
    for serial, household in enumerate((member, other), 1):
        _fill(household, serial)
        running.start(
            Scope.of(world.staff), "close_month", household.community, month=f"{DAY:%Y-%m}", dry_run=True
        )
    for each in (member.participation, guest):
        spans.enrolment_of(each)
        leaving.give_notice(each, date(2099, 1, 31), today=DAY)
    world.hidden = {
        "members_staff": [*other.secrets, *_of_community(other), guest.point.number],
        "others_staff": [member.point.number, *_of_community(member)],
    }
    return world


def _of_community(household):
    return [*household.neighbours_secrets, household.document.number, household.community.name]


def _fill(household, serial):
    day, community = date(2020 + serial, 1, 1), household.community
    span = {"first_day": day, "last_day": day}
    community.name = f"Sonnenverein {household.member.pk} Nord"
    community.association = Association.objects.create(code=f"land-{serial}", name=f"Land {serial}")
    community.save()
    consents.publish("statutes", party=community, text="Invented statutes")
    queue_mail(
        f"test:{serial}",
        household.user.email,
        "login/notice",
        {"notice": household.point.number},
        household.member,
    )
    payout_under_way(household.member)
    low_credit(household.member)
    eda_rows(household)
    Connection.objects.create(community=community)
    night = Night.objects.create(day=day, state="problems")
    night.parts.create(step="close", community=community, state="problems", problems=["Invented problem"])
    GridOperator.objects.create(code=f"AT99900{serial}", name="Invented grid")
    TaxNote.objects.create(tax=list(TaxNote.TAX_LABELS)[serial], text="Invented note")
    tariffs.MarketPrice.objects.create(first_day=day, price_ct=9)
    tariffs.OemagPrice.objects.create(first_day=day, price_ct=8)
    tariffs.ZeroSheet.objects.create(window="day", service_fee_ct=1, max_recipients=3, **span)
    tariffs.FeeRule.objects.create(yearly_eur=12, **span)
    tariffs.GridSaving.objects.create(area="linz", **span)
    tariffs.Levy.objects.create(kind="electricity", net_ct=1, **span)
