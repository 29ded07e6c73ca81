"""Issuing, finding and revoking tokens."""

import hashlib
import json
import secrets
from collections.abc import Collection
from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from api.models import Answer, Token
from core.days import VIENNA
from core.errors import Refused, refuse_all
from members.models import Community, Member, User

MOST_PER_MEMBER = 10
# So that a reading token does not cause a write with each request.
_USE_NOTED_EVERY = timedelta(minutes=1)


def _check(token: Token, communities: Collection[Community], *, today: date) -> None:
    if [token.reaches_all, bool(communities), bool(token.member)].count(True) != 1:
        raise Refused(
            _("A token is for all communities, for certain ones or for one member. Choose one of these.")
        )
    if token.last_day and token.last_day < today:
        raise Refused(_("The token's last day has passed."))
    if token.member and token.member.api_tokens.in_force(today).count() >= MOST_PER_MEMBER:
        raise Refused(_("A member can have %(most)d tokens. Revoke one first.") % {"most": MOST_PER_MEMBER})


@transaction.atomic
def issue(
    name: str,
    *,
    today: date,
    can_write: bool = False,
    reaches_all: bool = False,
    communities: Collection[Community] = (),
    member: Member | None = None,
    last_day: date | None = None,
    owner: User | None = None,
) -> tuple[Token, str]:
    """The token and its secret, which cannot be had again."""
    prefix = f"ts_{secrets.token_hex(4)}"
    secret = f"{prefix}_{secrets.token_hex(32)}"
    token = Token(
        name=name.strip(),
        prefix=prefix,
        sha256=_digest(secret),
        can_write=can_write,
        reaches_all=reaches_all,
        member=member,
        last_day=last_day,
        owner=owner,
    )
    _check(token, communities, today=today)
    try:
        token.full_clean()
    except ValidationError as invalid:
        refuse_all(invalid.messages)
    if can_write:
        address = f"{slugify(name)[:40] or 'token'}.{prefix}@api.invalid"
        token.actor = User.objects.create_user(address, is_active=False)
    token.save()
    token.communities.set(communities)
    return token, secret


def use(secret: str, *, now: datetime) -> Token | None:
    """The token in force that has this secret. A member's ends when their data is erased."""
    in_force = Token.objects.in_force(now.astimezone(VIENNA).date()).filter(member__erased_at=None)
    token = in_force.filter(sha256=_digest(secret)).select_related("member", "actor", "owner").first()
    if token and (not token.last_used_at or now - token.last_used_at >= _USE_NOTED_EVERY):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def revoke(token: Token, *, now: datetime) -> None:
    token.revoked_at = token.revoked_at or now
    token.save(update_fields=["revoked_at"])


def forget(member: Member, name: str, **_signal: object) -> None:
    """The names of an erased member's tokens, and kept answers about them. `update` leaves no history."""
    member.api_tokens.update(name="")
    Answer.objects.filter(body__contains=json.dumps(name, ensure_ascii=False)).update(body="")


def _digest(secret: str) -> str:
    """A fast hash will do, since 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode()).hexdigest()
