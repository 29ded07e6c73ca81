"""Whatever the order of events, the books end as one clean run on the final data would leave them."""

from contextlib import contextmanager, suppress
from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from accounts.models import Account
from allocation.models import Gift, Recipient
from billing.closing import close_month
from billing.fees.charging import charge_fees
from billing.gifts import end_gift, give
from billing.models import ClosedYear
from billing.revisions import revising
from billing.settlement import settle
from billing.verification import verify
from billing.yearclose import close_year
from core.days import ONE_DAY, Period
from core.errors import Refused
from invoices.corrections import cancel_and_reissue
from invoices.models import Document
from members.models import VatStatus
from meteringpoints.changes import mark_days
from meteringpoints.models import CommunityDay, Participation, TaxStatus
from meteringpoints.participations import change_participation
from meteringpoints.readings import Code, Quality
from tariffs.models import FeeRule, MarketPrice, OemagPrice, Sheet, ZeroSheet
from tests import factories as f
from tests.billing.club import TODAY, flex
from tests.energy import NOW, day_series, store

# Three days each: across the end of a year, the short day and the end of a quarter, the long day.
STARTS = [date(2024, 12, 30), date(2024, 3, 30), date(2024, 10, 26)]
EDITED = [
    VatStatus, TaxStatus, Sheet, ZeroSheet, MarketPrice, OemagPrice, FeeRule, Participation, Gift, Recipient
]  # fmt: skip

one_of_two, one_of_three = st.integers(0, 1), st.integers(0, 2)
prices = st.sampled_from([D("16.691"), D("4.655"), D("9.95")])
energies = st.integers(0, 90_000).map(lambda tens: D(tens * 997).scaleb(-6))
sheet_changes = st.sampled_from(
    [
        {"payment": "monthly"},
        {"payment": "daily"},
        {"markup_ct": D("3.333")},
        {"service_fee_ct": D("0.7")},
        {"base_fee_eur": D("2.5")},
    ]
)


def books():
    totals = Document.objects.values_list("community", "month", "member").annotate(
        Sum("total_ueur"), Sum("vat_ueur")
    )
    accounts = Account.objects.exclude(balance_ueur=0)
    return {
        "accounts": set(accounts.values_list("kind", "member", "community", "balance_ueur")),
        "documents": {row for row in totals if any(row[3:])},
    }


class Treasurer(RuleBasedStateMachine):
    """Two consumers and a plant, each in an EEG that allocates on its own and in a BEG that does not."""

    def __init__(self, communities, members, points):
        super().__init__()
        self.communities, self.members, self.points = communities, members, points
        self.empty = transaction.savepoint()
        self.deliveries = 0
        self.final = {}  # by community, point and day: the rank and kWh of the delivery that counts
        self.started = False

    @initialize(
        start=st.sampled_from(STARTS),
        monthly=st.booleans(),
        begins=st.sampled_from(["year closed", "invoiced", "with gaps"]),
        lazy=st.booleans(),
    )
    def set_up(self, start, monthly, begins, lazy):
        self.lazy, late = lazy, begins == "with gaps"
        self.days = [start + timedelta(days=offset) for offset in range(3)]
        self.months = sorted({Period.month_of(day) for day in self.days})
        buy, sell = f.TariffFactory(), f.TariffFactory(side="producer")
        f.SheetFactory(tariff=buy, **flex(reserve="blocked", payment="monthly" if monthly else "daily"))
        oemag = {"oemag_above_kw": 25, "oemag_share_percent": 50, "oemag_share_without_consumer_percent": 100}
        f.SheetFactory(tariff=sell, **flex(**oemag))
        ZeroSheet.objects.create(first_day=start, window="day", service_fee_ct=2, max_recipients=5)
        FeeRule.objects.create(first_day=start, yearly_eur=12, first_year_credit=True, taxable=True)
        for day in self.days:
            self.enter_price(MarketPrice, day, D("9.626"))
            if not late:
                self.enter_price(OemagPrice, day, D("5.776"))
        for community in self.communities:
            for point, member in zip(self.points, self.members, strict=True):
                span = {"first_day": start, "last_day": self.days[-1], "factor": 50}
                tariff = sell if point.feeds_in else buy
                f.ConsumerFactory(community=community, point=point, member=member, tariff=tariff, **span)
            cells = [(point, day) for point in self.points for day in self.days][late:]
            kwh = {cell: D("7.654321") * number for number, cell in enumerate(cells, 1)}
            self.deliver(community, kwh, hour=50)
        if not late:
            self.close_all()
        if begins == "year closed":
            self.close_year(0)
        self.started = True

    def enter_price(self, model, day, price_ct):
        first_day = model(first_day=day).period.start
        model.objects.update_or_create(first_day=first_day, defaults={"price_ct": price_ct})

    def deliver(self, community, kwh, hour, quality=Quality.L1):
        """One message. A billable value outranks a provisional one, and then the later creation counts."""
        self.deliveries += 1
        created_at = NOW - timedelta(hours=100 - hour, seconds=self.deliveries)
        series = []
        for (point, day), amount in kwh.items():
            cell, rank = (community, point, day), (quality == Quality.L1, created_at)
            if cell not in self.final or self.final[cell][0] < rank:
                self.final[cell] = (rank, amount)
            measured = {10: amount, 91 if point.feeds_in else 90: amount / 2}
            series.append(day_series(point, day, Code.MEASURED, measured, quality))
            if community.allocation == "operator":
                code, part = (Code.SURPLUS, D("0.9")) if point.feeds_in else (Code.BOUGHT, D("0.1"))
                shares = {index: each * part for index, each in measured.items()}
                series.append(day_series(point, day, code, shares, quality))
        store(series, community=community, created_at=created_at)

    def participation(self, community, point, day):
        return self.communities[community].participations.on(self.days[day]).filter(point=self.points[point])

    @contextmanager
    def editing(self):
        """Holds that an edit marks every day it affects, which a later edit of those days would hide."""
        if not self.lazy:
            settle(today=TODAY)
        yield
        if not self.lazy:
            unmarked = CommunityDay.objects.filter(day__in=self.days, changed=False)
            left_alone = list(unmarked.values_list("community", "day"))
            settle(today=TODAY)
            settled = books()
            mark_days(left_alone)
            settle(today=TODAY)
            assert books() == settled

    def close_all(self):
        """Returns what is held back."""
        return [
            wait
            for community in self.communities
            for month in self.months
            for wait in close_month(community, month, today=TODAY, accept_reason="geprüft").held
        ]

    @rule(
        community=one_of_two,
        point=one_of_three,
        day=one_of_three,
        kwh=energies,
        hour=st.sampled_from([90, 70, 60, 10]),
        quality=st.sampled_from([Quality.L1, Quality.L3]),
    )
    def import_message(self, community, point, day, kwh, hour, quality):
        self.deliver(self.communities[community], {(self.points[point], self.days[day]): kwh}, hour, quality)

    @rule(side=st.sampled_from(["consumer", "producer"]), changes=sheet_changes, reserve=st.booleans())
    def revise_sheet(self, side, changes, reserve):
        sheet = Sheet.objects.get(tariff__side=side)
        with self.editing(), revising(sheet, reason="Beschluss"):
            vars(sheet).update(changes)
            if side == "consumer":
                sheet.reserve = "pool" if reserve else "blocked"
            sheet.save()

    @rule(model=st.sampled_from([MarketPrice, OemagPrice]), day=one_of_three, price_ct=prices)
    def edit_price(self, model, day, price_ct):
        with self.editing():
            self.enter_price(model, self.days[day], price_ct)

    @rule(community=one_of_two, day=one_of_three)
    def switch_vat(self, community, day):
        statuses, day = self.communities[community].vat_statuses, self.days[day]
        was = statuses.filter(first_day__lte=day).latest("first_day").status
        status = "exempt" if was == "liable" else "liable"
        with self.editing():
            statuses.update_or_create(first_day=day, defaults={"status": status})

    @rule(day=one_of_three, status=st.sampled_from(["farmer", "business", "private"]))
    def change_tax_status(self, day, status):
        with self.editing():
            self.points[-1].tax_statuses.update_or_create(
                first_day=self.days[day], defaults={"status": status}
            )

    @rule(
        community=one_of_two,
        point=one_of_three,
        day=one_of_three,
        change=st.sampled_from(["holder", "factor", "end"]),
        choice=one_of_three,
    )
    def change_span(self, community, point, day, change, choice):
        with self.editing():
            for span in self.participation(community, point, day):
                if change == "holder":
                    change_participation(span, self.days[day], member=self.members[choice])
                elif change == "factor":
                    change_participation(span, self.days[day], factor=(20, 33, 50)[choice])
                elif span.first_day == self.days[day]:
                    span.delete()
                else:
                    span.last_day = self.days[day] - ONE_DAY
                    span.save()

    @rule(community=one_of_two, day=one_of_three, both=st.booleans())
    def give_or_end(self, community, day, both):
        community, day = self.communities[community], self.days[day]
        with self.editing(), suppress(Refused):  # a point may have left
            if gift := community.gifts.on(day).first():
                end_gift(gift, day - ONE_DAY)
            else:
                numbers = [point.number for point in self.points[: 1 + both]]
                give(community, self.points[-1], numbers, first_day=day)

    @rule()
    def settle(self):
        settle(today=TODAY)

    @rule(community=one_of_two, day=one_of_three, accept=st.sampled_from(["geprüft", None]))
    def close(self, community, day, accept):
        month = Period.month_of(self.days[day])
        close_month(self.communities[community], month, today=TODAY, accept_reason=accept)

    @rule(day=one_of_three)
    def charge_fees(self, day):
        charge_fees(self.days[day], today=TODAY)

    @rule(choice=st.integers(0, 20))
    def reissue(self, choice):
        if standing := list(Document.objects.filter(next=None).order_by("pk")):
            with suppress(Refused):  # a correction may have left nothing to issue
                cancel_and_reissue(standing[choice % len(standing)], reason="Adresse", today=TODAY)

    @rule(community=one_of_two)
    def close_year(self, community):
        with suppress(Refused):  # while a month is open
            close_year(self.communities[community], 2024, today=TODAY)

    @invariant()
    def verify_is_clean(self):
        assert verify() == []

    def finish(self):
        """Closes all that is due, and holds that a second pass finds nothing to do."""
        assert self.close_all() == []
        charge_fees(TODAY, today=TODAY)
        result, documents = books(), Document.objects.count()
        assert (self.close_all(), charge_fees(TODAY, today=TODAY).issued) == ([], [])
        assert (books(), Document.objects.count(), verify()) == (result, documents, [])
        return result

    def compare_with_a_clean_run(self):
        for community in self.communities:
            # Created before all others, so it fills only the gaps and what is provisional.
            self.deliver(
                community, {(point, day): D(1) for point in self.points for day in self.days}, hour=0
            )
        for month in self.months:
            OemagPrice.objects.get_or_create(first_day=month.start, defaults={"price_ct": 6})
        eventful = self.finish()

        rows = {model: list(model.objects.all()) for model in EDITED}
        closed_years = list(ClosedYear.objects.select_related("community"))
        final, self.final = self.final, {}
        transaction.savepoint_rollback(self.empty)
        for model, instances in rows.items():
            model.objects.bulk_create(instances, ignore_conflicts=True)
        for community in self.communities:
            kwh = {cell[1:]: amount for cell, (_rank, amount) in final.items() if cell[0] == community}
            self.deliver(community, kwh, hour=0)
        self.close_all()
        charge_fees(TODAY, today=TODAY)
        for each in closed_years:
            close_year(each.community, each.year, today=TODAY)
        assert eventful == books()

    def teardown(self):
        try:
            if self.started:
                self.compare_with_a_clean_run()
        finally:
            transaction.savepoint_rollback(self.empty)


@pytest.mark.django_db
def test_any_order_of_events_ends_like_one_clean_run():
    communities = [
        f.CommunityFactory(vat="exempt"),
        f.CommunityFactory(kind="beg", allocation="operator"),
    ]
    members = f.MemberFactory.create_batch(3)
    points = [*f.PointFactory.create_batch(2), f.PlantFactory(capacity_kw=30)]
    for side in ("consumer", "producer"):
        f.TariffFactory(side=side)
    run_state_machine_as_test(
        lambda: Treasurer(communities, members, points),
        # Shrinking would replay a failing run hundreds of times.
        settings=settings(
            max_examples=6,
            stateful_step_count=20,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
