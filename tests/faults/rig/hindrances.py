"""What a test can do to one command before it starts."""

import resource

from django.db import connection
from django.db.models import QuerySet

from billing import closing
from core import locks


def no_locks():
    """For the controls, which show that a race does harm without them."""
    locks.lock = lambda name: None
    closing._lock_days = lambda community, month: None
    QuerySet.select_for_update = lambda rows, **options: rows
    if connection.vendor == "sqlite":
        connection.settings_dict["OPTIONS"]["transaction_mode"] = "DEFERRED"


def no_room_for_the_database():
    """The kernel then refuses to let a file grow past 64 kB, which SQLite's log does at the first commits."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**16, 2**16))
