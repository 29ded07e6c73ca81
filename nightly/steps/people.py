from datetime import datetime

from django.contrib.sessions.models import Session

from billing.guard.watching import guard
from billing.wishedgifts import fulfil_wishes
from membership import applications, enrolments
from nightly.models import Part
from nightly.steps.base import Done
from portal.signup.declaration import issue_missing
from staff import uploadedlists


def advance_members(part: Part) -> Done:
    _forget(part.night.now)
    enrolments.advance_all(part.night.day)
    issue_missing()
    return Done()


def _forget(now: datetime) -> None:
    """Personal data that never became a member's. A session can hold a half-filled sign-up."""
    applications.expire(now)
    Session.objects.filter(expire_date__lt=now).delete()
    uploadedlists.drop_stale(now)


def fulfil_gift_wishes(part: Part) -> Done:
    fulfil_wishes()
    return Done()


def watch_credit(part: Part) -> Done:
    return Done(len(guard(part.night.day)))
