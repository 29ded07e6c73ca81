"""The benchmarks run at a tiny size and leave nothing behind. No test looks at their times."""

import os
import subprocess
import sys

import psycopg

from tests.process import MANAGE
from tests.services import needs_postgres


def benchmarks(*arguments):
    command = [sys.executable, "-m", "benchmarks", "--points", "10", *arguments]
    return subprocess.run(command, cwd=MANAGE.parent, capture_output=True, text=True, check=False)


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
    def databases():
        with psycopg.connect(os.environ["TEST_DATABASE_URL"]) as server:
            return set(
                server.execute("SELECT datname FROM pg_database WHERE datname ~ '^teilstrom_benchmark_'")
            )

    before = databases()
    done = benchmarks("--only", "scaling", "settlement", "storage", "pages", "workers", "night")
    assert done.returncode == 0, done.stderr
    # 14 participations have three series each, and May has 31 × 96 quarter hours.
    assert f"{14 * 3 * 31 * 96:,} values" in done.stdout
    assert done.stdout.count("goal: ") == 9
    assert databases() <= before
