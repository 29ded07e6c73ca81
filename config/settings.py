"""Settings, taken from the environment. docs/commands.md lists the variables."""

import os
import secrets
from pathlib import Path
from typing import Any

import django_stubs_ext
import environ
import platformdirs

from config.catalogue import compile_catalogue

django_stubs_ext.monkeypatch()
env = environ.Env()

TEILSTROM_HOME = Path(env.str("TEILSTROM_HOME", "") or platformdirs.user_data_dir("teilstrom", False))
TEILSTROM_HOME = TEILSTROM_HOME.expanduser().resolve()
TEILSTROM_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)

# A wheel carries templates, static files and translations inside this package; a checkout, beside it.
ASSETS = Path(__file__).resolve().parent / "assets"
if not ASSETS.is_dir():
    ASSETS = ASSETS.parent.parent
    compile_catalogue(ASSETS / "locale")


def _generated_secret(path: Path) -> str:
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(48))
        draft.replace(path)
    return path.read_text().strip()


SECRET_KEY = env.str("SECRET_KEY", "") or _generated_secret(TEILSTROM_HOME / "secret-key")
DEBUG = env.bool("TEILSTROM_DEBUG", False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]

INSTALLED_APPS = [
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "core",
    "members",
    "meteringpoints",
    "tariffs",
    "allocation",
    "accounts",
    "invoices",
    "billing",
    "backoffice",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
AUTH_USER_MODEL = "members.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": TEILSTROM_HOME / "teilstrom.sqlite3",
            "OPTIONS": {
                # SQLite has no row locks. Taking the write lock at BEGIN makes transactions run in turn.
                "transaction_mode": "IMMEDIATE",
                "timeout": 120,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536",
            },
        }
    }

LANGUAGE_CODE = "de"
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "Europe/Vienna"
USE_TZ = True

MEDIA_ROOT = TEILSTROM_HOME / "files"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
