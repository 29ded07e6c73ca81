"""The versions that a new installation starts with, and the one in force."""

from datetime import date
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _

from core.errors import Refused
from eda.models import Process, Version

# In force since 2026-10-05. Nothing is sent in the past, so these serve from the start.
_FIRST_DAY = date(2000, 1, 1)
STARTING_VERSIONS = {
    Process.REGISTER: ("03.00", "EC_REQ_ONL_02.40", "01.30"),
    Process.REGISTER_WITH_CODE: ("03.00", "EC_REQ_OFF_02.30", "01.30"),
    Process.DEREGISTER: ("01.40", "CM_REV_SP_01.30", "01.10"),
    Process.CHANGE_FACTOR: ("01.10", "EC_PRTFACT_CHANGE_01.10", "01.20"),
    Process.CHANGE_SHARE: ("02.10", "EC_PRT_CHANGE_02.10", "01.20"),
    Process.DATA: ("04.30", "CR_REQ_PT_03.00", "01.12"),
    Process.LIST: ("02.10", "EC_PODLIST_02.10", "01.12"),
}


def add_starting_versions(**_signal: Any) -> None:
    """Fill in each process that has no row yet, leaving whatever staff have entered alone."""
    if Version._meta.db_table not in connection.introspection.table_names():
        return
    present = set(Version.objects.values_list("process", flat=True))
    Version.objects.bulk_create(
        Version(
            process=process, first_day=_FIRST_DAY, process_version=own, schema_set=name, schema_version=schema
        )
        for process, (own, name, schema) in STARTING_VERSIONS.items()
        if process not in present
    )


def version_on(process: str, day: date) -> Version:
    if version := Version.objects.filter(process=process, first_day__lte=day).last():
        return version
    raise Refused(
        _("No EDA version of %(process)s is entered for %(day)s.") % {"process": process, "day": day}
    )
