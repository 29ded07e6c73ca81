"""The guard's daily round over all members."""

from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from banking.models import BankSettings
from billing.guard.decisions import cut_off, take_back
from billing.guard.mails import Mails
from billing.guard.standing import Standing, Thresholds, standings
from billing.models import CreditEpisode
from billing.payable import awaiting_invoice
from billing.payments.debits import collectable_mandates
from core.days import ONE_DAY, Period
from core.units import rounded_eur
from members.models import Member
from membership import grid
from membership.models import Enrolment, GridRequest
from membership.setup import lock
from meteringpoints.models import MeteringPoint, Participation

State = CreditEpisode.State


@transaction.atomic
def guard(today: date) -> list[CreditEpisode]:
    """Returns the episodes that began or moved on. Call it after settling and reading the statements."""
    lock()
    return _Round(today).run()


def _member_ids(rows: QuerySet) -> set[int]:
    return set(rows.values_list("member", flat=True))


class _Round:
    def __init__(self, today: date) -> None:
        self.today, self.limits, self.settings = today, Thresholds.on(today), BankSettings.load()
        self.mails = Mails(self.limits)
        self.standings = standings(Member.objects.all(), today)
        leavers = Member.objects.filter(left_on__lt=today)
        self.gone = set(leavers.values_list("pk", flat=True))
        self.uninvoiced = awaiting_invoice(leavers.filter(accounts__balance_ueur__lt=0), today)
        consuming = Participation.objects.filter(point__direction=MeteringPoint.Direction.CONSUMPTION)
        self.consumers = _member_ids(consuming.overlapping(Period(today + 2 * ONE_DAY)))
        self.being_suspended = _member_ids(grid.pending(cause=GridRequest.Cause.SUSPENSION))
        self.suspended = _member_ids(Enrolment.objects.filter(status=Enrolment.Status.SUSPENDED))

    def run(self) -> list[CreditEpisode]:
        running = {pk: each.episode for pk, each in self.standings.items() if each.episode}
        changed = self._move_on(running)
        ongoing = {pk for pk, episode in running.items() if episode.state != State.OVER}
        changed += self._begin([pk for pk in sorted(self.standings) if pk not in ongoing])
        self.mails.send()
        return changed

    def _move_on(self, running: dict[int, CreditEpisode]) -> list[CreditEpisode]:
        members, changed = Member.objects.in_bulk(running), []
        by_state: dict[str, list[int]] = defaultdict(list)
        for pk, episode in running.items():
            episode.member, standing, before = members[pk], self.standings[pk], episode.state
            state = self._next_state(episode, standing)
            # Nobody is suspended unasked on the day of their reminder.
            may_suspend = self.settings.suspends_automatically and episode.reminded_on < self.today
            may_readmit = self.settings.readmits_automatically and state == State.READMISSION_DUE
            if state == State.SUSPENSION_DUE and may_suspend:
                cut_off(episode, standing, self.mails, self.today, None)
            elif may_readmit or (state == State.READMITTING and pk not in self.being_suspended):
                take_back(episode, self.mails, self.today, None)
            elif state != before:
                episode.state, episode.ended_on = state, self.today if state == State.OVER else None
                by_state[state].append(episode.pk)
            if episode.state != before:
                changed.append(episode)
        for state, ids in by_state.items():
            ended_on = self.today if state == State.OVER else None
            CreditEpisode.objects.filter(pk__in=ids).update(state=state, ended_on=ended_on)
        return changed

    def _next_state(self, episode: CreditEpisode, standing: Standing) -> str:
        pk = episode.member_id
        if episode.state == State.DEBT:
            return State.DEBT if pk in self.gone and _owes(standing) else State.OVER
        if pk in self.gone:
            return State.OVER
        if episode.state == State.READMITTING:
            return episode.state
        recovered = standing.lasts_over(self.limits.readmission)
        if standing.is_cut_off:
            if pk not in self.suspended and pk not in self.being_suspended:
                # The grid operator refused, or staff undid it by hand. Asking again is up to them.
                return State.OVER if recovered else State.SPARED
            return State.READMISSION_DUE if recovered else State.SUSPENDED
        # A reach that only wavers around the threshold must not bring a reminder every other day.
        has_paid = standing.reach.left_ueur > max(episode.left_ueur, 0)
        if recovered or (has_paid and not standing.lasts_under(self.limits.reminder)):
            return State.OVER
        return State.SPARED if episode.state == State.SPARED else self._low_state(pk)

    def _low_state(self, pk: int) -> str:
        is_due = pk in self.consumers and self.standings[pk].lasts_under(self.limits.suspension)
        return State.SUSPENSION_DUE if is_due else State.REMINDED

    def _begin(self, member_ids: list[int]) -> list[CreditEpisode]:
        states = {pk: state for pk in member_ids if (state := self._first_state(pk))}
        members = Member.objects.in_bulk(states)
        episodes = CreditEpisode.objects.bulk_create(
            CreditEpisode(
                member=members[pk],
                state=state,
                reminded_on=self.today,
                left_ueur=reach.balance.balance_ueur if state == State.DEBT else reach.left_ueur,
                daily_cost_ueur=reach.daily_cost_ueur,
            )
            for pk, state in states.items()
            for reach in [self.standings[pk].reach]
        )
        mandates = collectable_mandates(self.settings, self.today)
        for episode in episodes:
            standing = self.standings[episode.member_id]
            if episode.state == State.DEBT:
                self.mails.remind_of_debt(episode)
            else:
                # A debit under way is counted already, and no second one follows it.
                mandate = None if standing.under_way_ueur else mandates.get(episode.member_id)
                self.mails.remind(episode, standing, mandate)
        return episodes

    def _first_state(self, pk: int) -> str | None:
        if pk in self.gone:
            return State.DEBT if _owes(self.standings[pk]) and pk not in self.uninvoiced else None
        return self._low_state(pk) if self.standings[pk].lasts_under(self.limits.reminder) else None


def _owes(standing: Standing) -> bool:
    return rounded_eur(standing.reach.balance.balance_ueur + standing.under_way_ueur) < 0
