from billing.guard.watching import guard
from billing.wishedgifts import fulfil_wishes
from membership import applications, enrolments
from nightly.models import Part
from nightly.steps.base import Done
from portal.signup.declaration import issue_missing


def advance_members(part: Part) -> Done:
    applications.expire(part.night.now)
    enrolments.advance_all(part.night.day)
    issue_missing()
    return Done()


def fulfil_gift_wishes(part: Part) -> Done:
    fulfil_wishes()
    return Done()


def watch_credit(part: Part) -> Done:
    return Done(len(guard(part.night.day)))
