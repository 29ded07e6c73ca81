from dataclasses import replace

import pytest

from nightly import following
from nightly.steps import STEPS
from tests.services import installation, mail_server, redis_server  # noqa: F401


@pytest.fixture(autouse=True)
def own_home(settings, tmp_path, monkeypatch):
    settings.TEILSTROM_HOME = tmp_path
    monkeypatch.setattr(following, "RETRY_SECONDS", 0)


@pytest.fixture(autouse=True)
def quick_pdfs(monkeypatch):
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: f"%PDF {content.number}".encode())


@pytest.fixture
def night(teilstrom):
    return lambda day: teilstrom("nightly", "--today", day, "--format", "json")


@pytest.fixture
def alter(monkeypatch):
    """Replaces a step's `work` or `plan`."""
    return lambda name, **changes: monkeypatch.setitem(STEPS, name, replace(STEPS[name], **changes))
