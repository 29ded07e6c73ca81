"""Builds the demo in this process's data folder, or finds that today's is there already."""

import json
import secrets
import shutil
from datetime import date
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.utils.translation import gettext as _

from backoffice.demo.scenes import SCENES
from backoffice.demo.stage import Stage
from core.errors import Refused
from members.models import Member, User

STAFF_EMAIL = "verwaltung@example.org"
_MEMBERS_WITH_LOGIN = ("1001", "1002", "1009")
# Marks the folder as the demo's to empty. It stays empty itself until the demo is complete.
_MARKER = "invented-data.json"
_KEPT = {_MARKER, "secret-key"}


def ensure_demo(stage: Stage, *, fresh: bool) -> dict[str, str]:
    """Returns each log-in's password by its e-mail address."""
    if not settings.IS_DEMO:
        raise Refused(_("Start the demo with `teilstrom demo`, which keeps it apart from real data."))
    marker = stage.folder / _MARKER
    if not fresh and (logins := _logins_if_built_on(stage.today, marker)):
        stage.say(_("Today's demo is there already. --fresh builds it anew."))
        call_command("migrate", verbosity=0)
        return logins

    _empty(stage.folder, marker)
    call_command("migrate", verbosity=0)
    for scene in SCENES:
        scene(stage)
    logins = {STAFF_EMAIL: secrets.token_hex(5)}
    User.objects.create_superuser(STAFF_EMAIL, logins[STAFF_EMAIL])
    for member in Member.objects.filter(number__in=_MEMBERS_WITH_LOGIN).order_by("number"):
        logins[member.email] = secrets.token_hex(5)
        member.user = User.objects.create_user(member.email, logins[member.email])
        member.save()
    marker.write_text(json.dumps({"built_on": str(stage.today), "logins": logins}))
    return logins


def _logins_if_built_on(day: date, marker: Path) -> dict[str, str]:
    try:
        state = json.loads(marker.read_text())
    except (FileNotFoundError, ValueError):
        return {}
    return state["logins"] if state["built_on"] == str(day) else {}


def _empty(folder: Path, marker: Path) -> None:
    contents = [path for path in folder.iterdir() if path.name not in _KEPT]
    if contents and not marker.exists():
        raise Refused(
            _("%(folder)s holds files that the demo did not make. Move them, or set another TEILSTROM_HOME.")
            % {"folder": folder}
        )
    marker.write_text("")
    connection.close()
    for path in contents:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
