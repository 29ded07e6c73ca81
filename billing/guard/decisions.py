"""Suspending, sparing and readmitting one member, and writing off a debt."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.balances import balances
from accounts.ledger import Due, Leg
from accounts.manual import checked_reason
from accounts.models import Account, Entry
from billing.guard.mails import Mails
from billing.guard.standing import Standing, Thresholds, standings
from billing.models import CreditEpisode
from core.days import ONE_DAY
from core.errors import Refused
from members.models import Community, User
from membership import changes, grid
from membership.models import GridRequest
from membership.setup import lock

State = CreditEpisode.State


@transaction.atomic
def suspend(episode: CreditEpisode, *, today: date, user: User | None = None) -> None:
    if not _awaits(episode, (State.SUSPENSION_DUE, State.SPARED), done=CreditEpisode.CUT_OFF):
        return
    standing, limits = standings([episode.member_id], today)[episode.member_id], Thresholds.on(today)
    if not standing.lasts_under(limits.suspension):
        raise Refused(_("The member's credit is no longer low enough for a suspension."))
    mails = Mails(limits)
    cut_off(episode, standing, mails, today, user)
    mails.send()


def cut_off(episode: CreditEpisode, standing: Standing, mails: Mails, today: date, user: User | None) -> None:
    """The caller holds the membership lock."""
    changes.suspend(episode.member, today=today, user=user)
    episode.suspended_on, episode.daily_cost_ueur = today, max(standing.reach.daily_cost_ueur, 1)
    _decide(episode, State.SUSPENDED, user)
    mails.suspended(episode, standing, today + ONE_DAY)


@transaction.atomic
def spare(episode: CreditEpisode, *, user: User | None = None) -> None:
    """The guard proposes no further suspension until the account has recovered."""
    if _awaits(episode, (State.SUSPENSION_DUE,), done=(State.SPARED,)):
        _decide(episode, State.SPARED, user)


@transaction.atomic
def readmit(episode: CreditEpisode, *, today: date, user: User | None = None) -> None:
    """Staff may do so before the threshold is reached."""
    if _awaits(episode, CreditEpisode.CUT_OFF, done=(State.READMITTING, State.OVER)):
        mails = Mails(Thresholds.on(today))
        take_back(episode, mails, today, user)
        mails.send()


def take_back(episode: CreditEpisode, mails: Mails, today: date, user: User | None) -> None:
    """The caller holds the membership lock."""
    requests = changes.readmit(episode.member, today=today, user=user)
    unanswered = grid.pending(member=episode.member, cause=GridRequest.Cause.SUSPENSION).exists()
    episode.ended_on = None if unanswered else today
    _decide(episode, State.READMITTING if unanswered else State.OVER, user)
    mails.readmitted(episode, needs_consent=bool(requests) or unanswered)


@transaction.atomic
def write_off(
    episode: CreditEpisode, community: Community, *, reason: str, today: date, user: User | None = None
) -> None:
    """The community's own funds bear what the former member owes."""
    if not _awaits(episode, (State.DEBT,), done=(State.OVER,)):
        return
    ledger.lock()
    debt_ueur = -balances([episode.member_id])[episode.member_id].balance_ueur
    if debt_ueur <= 0:
        raise Refused(_("The member owes nothing any more."))
    if not community.participations.filter(member=episode.member_id).exists():
        raise Refused(_("The member never took part in this community."))
    amounts = {
        Leg(Account.Kind.MEMBER, episode.member_id): debt_ueur,
        Leg(Account.Kind.FUNDS, None, community.pk): -debt_ueur,
    }
    cause, text = f"write_off:{episode.pk}", checked_reason(reason)
    ledger.post(
        [Due(cause, Entry.Kind.WRITE_OFF, today, amounts, community.pk, text, user.pk if user else None)]
    )
    episode.ended_on = today
    _decide(episode, State.OVER, user)


def _awaits(episode: CreditEpisode, states: tuple[str, ...], *, done: tuple[str, ...]) -> bool:
    """Takes the lock. False if the decision has been carried out already."""
    lock()
    episode.refresh_from_db()
    if episode.state not in (*states, *done):
        raise Refused(
            _("This case does not wait for that decision (%(state)s).")
            % {"state": episode.get_state_display()}
        )
    return episode.state in states


def _decide(episode: CreditEpisode, state: str, user: User | None) -> None:
    episode.state, episode.decided_by = state, user or episode.decided_by
    episode.save()
