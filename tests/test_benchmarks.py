"""The benchmarks run at a tiny size and leave nothing behind. No test looks at their times."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psycopg

from tests.process import MANAGE
from tests.services import needs_postgres


def benchmarks(*arguments):
    command = [sys.executable, "-m", "benchmarks", "--points", "10", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=MANAGE.parent, text=True, **pipes) as process:
        out, err = process.communicate()
    return SimpleNamespace(pid=process.pid, returncode=process.returncode, stdout=out, stderr=err)


def test_without_a_server_they_run_on_sqlite():
    done = benchmarks(
        "--server", "", "--only", "report_import", "xml_import", "allocation", "gifts", "invoice_pdf"
    )
    assert done.returncode == 0, done.stderr
    assert "14 messages from the EDA inbox" in done.stdout
    assert done.stdout.count("goal: ") == 5


def test_one_that_needs_a_server_says_so():
    done = benchmarks("--server", "", "--only", "storage")
    assert done.returncode == 2
    assert "need --server" in done.stderr


@needs_postgres
def test_on_postgresql_they_drop_their_databases():
    done = benchmarks("--only", "scaling", "settlement", "storage", "pages", "workers", "night")
    assert done.returncode == 0, done.stderr
    # 14 participations have three series each, and May has 31 × 96 quarter hours.
    assert f"{14 * 3 * 31 * 96:,} values" in done.stdout
    assert done.stdout.count("goal: ") == 9
    with psycopg.connect(os.environ["TEST_DATABASE_URL"]) as server:
        left = "SELECT datname FROM pg_database WHERE datname ~ %s"
        assert not server.execute(left, [f"^teilstrom_benchmark_{done.pid}_"]).fetchall()
