"""What the environment says about where data lives. Nothing here needs Django to be set up."""

import os
import secrets
import warnings
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured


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


def site_url(text: str) -> str:
    """The site's address as browsers name it in the Origin header: scheme, host and port only."""
    try:
        url = urlsplit(text.strip().lower().rstrip("/"))
        default_port = {"http": 80, "https": 443}[url.scheme]
        if url.hostname and not (url.path or url.query or url.fragment or url.username or url.port == 0):
            return f"{url.scheme}://{url.netloc.removesuffix(f':{default_port}')}"
    except (KeyError, ValueError):
        pass
    raise BadSetting("SITE_URL must look like https://strom.example.org, without a path.")


def proxy_count(text: str) -> int:
    if not (text.isascii() and text.strip().isdecimal()):
        raise BadSetting("TRUSTED_PROXIES must be the number of proxies in front of the site, such as 1.")
    return int(text)


def log_format() -> str:
    is_production = os.environ.get("SITE_URL", "").strip().lower().startswith("https:")
    name = os.environ.get("LOG_FORMAT", "").strip().lower() or ("json" if is_production else "text")
    if name not in ("json", "text"):
        raise BadSetting("LOG_FORMAT must be json or text.")
    return name


def enter_demo() -> None:
    """Point this process at the demo's own folder and cut it off from real services, before settings load."""
    os.environ.update(
        TEILSTROM_HOME=str(prepared_home() / "demo"),
        TEILSTROM_DEMO="1",
        DJANGO_SETTINGS_MODULE="config.settings",
    )
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SECRET_KEY", "SITE_URL", "TRUSTED_PROXIES"):
        os.environ.pop(name, None)


def mail_server(url: str) -> dict[str, Any]:
    """Django's mail settings for EMAIL_URL."""
    if not url.strip():
        return {"EMAIL_BACKEND": "members.mailsending.FileBackend"}
    try:
        server = environ.Env.email_url_config(url.strip())
    except (ValueError, ImproperlyConfigured):
        server = {}
    if not server.get("EMAIL_HOST") or not server["EMAIL_BACKEND"].endswith("smtp.EmailBackend"):
        raise BadSetting(
            "EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587 (or smtp+ssl://, smtp://), with "
            "special characters percent-encoded. Leave it unset to write mails to files."
        )
    usual_port = 465 if server.get("EMAIL_USE_SSL") else 587 if server.get("EMAIL_USE_TLS") else 25
    return {**server, "EMAIL_PORT": server["EMAIL_PORT"] or usual_port}
