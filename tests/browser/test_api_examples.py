"""Runs the console examples of docs/api.md against a live server."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from members.models import Member
from tests import factories as f
from tests.api.client import day_as_table
from tests.billing.club import Club

PAGE = Path(__file__).parents[2] / "docs" / "api.md"


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_examples_print_what_the_page_says(site, teilstrom, tmp_path):
    f.OperatorFactory()
    club = Club(code="tal")
    Member.objects.filter(pk=club.consumer.member_id).update(number="1001")
    (tmp_path / "april.csv").write_bytes(day_as_table(club))
    text = PAGE.read_text()
    token = teilstrom(*re.search(r"^teilstrom (api_token [^#]*)", text, re.M)[1].split()).out.strip()
    lines = "".join(re.findall(r"```console\n(.*?)```", text, re.S)).splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    environment = {"PATH": os.environ["PATH"], "TOKEN": token, "API": f"{site}/api/v1"}
    run = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
    )
    assert (run.stderr, run.stdout.splitlines()) == (
        "",
        [line for line in lines if not line.startswith("$ ")],
    )
