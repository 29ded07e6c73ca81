"""Settings, taken from the environment. docs/commands.md lists the variables."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ

from config import environment, logs, restapi, theme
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

SITE_URL = environment.site_url(env.str("SITE_URL", "") or "http://127.0.0.1:8000")
IS_PRODUCTION = SITE_URL.startswith("https:")
DEBUG = env.bool("TEILSTROM_DEBUG", False) and not IS_PRODUCTION
ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname, "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = IS_PRODUCTION
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = IS_PRODUCTION
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if IS_PRODUCTION else 0

# Teilstrom does not speak TLS itself, so an https address means at least one proxy.
ALLAUTH_TRUSTED_PROXY_COUNT = environment.proxy_count(
    env.str("TRUSTED_PROXIES", "") or str(int(IS_PRODUCTION))
)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if ALLAUTH_TRUSTED_PROXY_COUNT else None

INSTALLED_APPS = [
    "unfold.apps.BasicAppConfig",
    "backoffice.site.apps.StaffAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "auditlog",
    "rest_framework",
    "drf_spectacular_sidecar",
    "core",
    "members",
    "meteringpoints",
    "tariffs",
    "allocation",
    "accounts",
    "invoices",
    "banking",
    "membership",
    "eda",
    "billing",
    "staff",
    "backoffice",
    "portal",
    "api",
    "nightly",
    "operations",
]

MIDDLEWARE = [
    "operations.middleware.health_check",
    "operations.middleware.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.headers.security_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "core.history.acting_middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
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
FORM_RENDERER = "portal.rendering.FormRenderer"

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

REDIS_URL = env.str("REDIS_URL", "")
JOBS_RUN_AT_ONCE = False  # in the caller's thread, for tests
CELERY_APPLICATION = "config.celery.app"

globals().update(environment.mail_server(env.str("EMAIL_URL", "")))
EMAIL_FILE_PATH = TEILSTROM_HOME / "mail"
EMAIL_FROM = env.str("EMAIL_FROM", "")
EMAIL_TIMEOUT = 10

LANGUAGE_CODE = "de"
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "Europe/Vienna"
USE_TZ = True

MEDIA_ROOT = TEILSTROM_HOME / "files"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

UNFOLD = theme.UNFOLD

REST_FRAMEWORK = restapi.FRAMEWORK | {"NUM_PROXIES": ALLAUTH_TRUSTED_PROXY_COUNT}
SPECTACULAR_SETTINGS = restapi.SCHEMA
API_RATES = {"token": "600/min", "failures": "20/min"}

# Rate limits count here, so all processes must share it. A small cache would forget the counts when full.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "site_cache",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}

AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
PASSWORD_RESET_TIMEOUT = 2 * 3600
ACCOUNT_ADAPTER = "portal.auth.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "add_email": "portal.auth.forms.AddEmailForm",
    "change_password": "portal.auth.forms.ChangePasswordForm",
    "login": "portal.auth.forms.LoginForm",
    "reauthenticate": "portal.auth.forms.ReauthenticateForm",
    "reset_password": "portal.auth.forms.ResetPasswordForm",
    "reset_password_from_key": "portal.auth.forms.ResetPasswordKeyForm",
    "set_password": "portal.auth.forms.SetPasswordForm",
}
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_CONFIRMATION_AUTHENTICATED_REDIRECT_URL = "account_email"
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_RATE_LIMITS = {
    "login_failed": "10/m/ip,5/5m/key",
    "manage_email": "10/h/user",
    "reset_password": "10/m/ip,30/h/ip,5/h/key",
}
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Teilstrom"
MFA_TOTP_TOLERANCE = 1
# Otherwise TOTP would block a change of address. No log-in is ever made for an unconfirmed one.
MFA_ALLOW_UNVERIFIED_EMAIL = True

LOG_FORMAT = environment.log_format()
LOGGING = logs.configuration(LOG_FORMAT)
