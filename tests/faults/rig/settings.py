"""The real settings, with the rig's app and a clock that is the same day in every process and every run."""

import os
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from config.settings import *  # noqa: F403
from config.settings import INSTALLED_APPS
from core import days

_BEHIND = timedelta(seconds=float(os.environ["SECONDS_BEHIND"]))
timezone.now = lambda: datetime.now(UTC) - _BEHIND
days.vienna_today = lambda: timezone.now().astimezone(days.VIENNA).date()

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.rig.apps.Rig"]
