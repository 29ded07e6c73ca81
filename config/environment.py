"""What the environment says about where data lives. Nothing here needs Django to be set up."""

import os
import secrets
import warnings
from pathlib import Path
from typing import Any

import environ
import platformdirs


class BadSetting(Exception):
    """Not an `ImproperlyConfigured`, which Django would swallow and report later as something else."""


def home_folder() -> Path:
    named = os.environ.get("TEILSTROM_HOME") or platformdirs.user_data_dir("teilstrom", False)
    return Path(os.path.expanduser(named)).resolve()  # noqa: PTH111 - Path.expanduser raises on "~unknown"


def prepared_home() -> Path:
    home = home_folder()
    advice = "Set TEILSTROM_HOME to a folder that you may write to."
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as fault:
        raise BadSetting(f"{home} cannot be the data folder: {fault.strerror}. {advice}") from None
    if not os.access(home, os.W_OK | os.X_OK):
        raise BadSetting(f"The data folder {home} is not writable. {advice}")
    return home


def generated_secret(path: Path) -> str:
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(48))
        draft.replace(path)
    return path.read_text().strip()


def postgres_database(url: str) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            database = environ.Env.db_url_config(url.strip())
    except ValueError:
        database = {}
    if database.get("ENGINE") != "django.db.backends.postgresql" or not database["NAME"]:
        # The URL itself is left out because it may hold a password.
        raise BadSetting(
            "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE, with special "
            "characters percent-encoded. Leave it unset to use SQLite."
        )
    database.setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    return database


def enter_demo() -> None:
    """Point this process at the demo's own folder and cut it off from real services, before settings load."""
    os.environ.update(
        TEILSTROM_HOME=str(prepared_home() / "demo"),
        TEILSTROM_DEMO="1",
        DJANGO_SETTINGS_MODULE="config.settings",
    )
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SECRET_KEY"):
        os.environ.pop(name, None)
