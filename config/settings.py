"""Settings, taken from the environment. docs/commands.md lists the variables."""

from pathlib import Path
from typing import Any

import django_stubs_ext
import environ

from config import environment
from config.catalogue import compile_catalogue

django_stubs_ext.monkeypatch()
env = environ.Env()

TEILSTROM_HOME = environment.prepared_home()
IS_DEMO = env.bool("TEILSTROM_DEMO", False)

# A wheel carries templates, static files and translations inside this package; a checkout, beside it.
ASSETS = Path(__file__).resolve().parent / "assets"
if not ASSETS.is_dir():
    ASSETS = ASSETS.parent.parent
    compile_catalogue(ASSETS / "locale")

SECRET_KEY = env.str("SECRET_KEY", "") or environment.generated_secret(TEILSTROM_HOME / "secret-key")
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
    DATABASES = {"default": environment.postgres_database(env.str("DATABASE_URL"))}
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

UNFOLD = {"SITE_TITLE": "Teilstrom", "SITE_HEADER": "Teilstrom", "SITE_SYMBOL": "bolt", "SITE_URL": None}
LOGIN_REDIRECT_URL = "/"

# Without DEBUG, Django would report a failed request by mail only.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler", "level": "ERROR"}},
    "loggers": {"django": {"handlers": ["stderr"]}, "django.server": {"handlers": [], "propagate": True}},
}
