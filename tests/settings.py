"""The real settings, kept away from real data. TEST_DATABASE_URL runs the tests on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["TEILSTROM_HOME"] = tempfile.mkdtemp(prefix="teilstrom-test-")
atexit.register(shutil.rmtree, os.environ["TEILSTROM_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["LANGUAGE"] = "en"
for name in ("REDIS_URL", "EMAIL_URL", "LOG_FORMAT", "SITE_URL", "TRUSTED_PROXIES"):
    os.environ.pop(name, None)

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

if os.environ["DATABASE_URL"]:
    DATABASES["default"]["TEST"] = {"NAME": f"teilstrom_test_{os.getpid()}"}
JOBS_RUN_AT_ONCE = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise each test client would list all static files first.
WHITENOISE_AUTOREFRESH = True
