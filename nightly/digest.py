"""A mail a day to each of the staff, with what their dashboard shows."""

from dataclasses import replace
from datetime import date

from members.mail import Composer, Mail, queue_all
from members.models import User
from staff.scope import Scope
from staff.waiting import Item, waiting_items


def queue_digests(today: date) -> int:
    """Nothing goes to auditors, who cannot act on it, or to anyone for whom nothing waits."""
    users = {f"digest:{today}:{user.pk}": user for user in User.objects.filter(is_active=True, is_staff=True)}
    told = set(Mail.objects.filter(key__in=users).values_list("key", flat=True))
    composer, mails = Composer(), []
    items: dict[Scope, list[Item]] = {}
    for key, user in users.items():
        scope = replace(Scope.of(user), user=None)
        if key in told or scope.is_empty or not scope.can_write:
            continue
        if scope not in items:
            items[scope] = waiting_items(scope, today)
        if items[scope]:
            mails.append(composer.compose(key, user.email, "digest", {"items": items[scope], "day": today}))
    queue_all(mails)
    return len(mails)
