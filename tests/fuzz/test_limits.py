"""Past a limit, each command refuses a file and names the cause, in a process with 1 GB of memory."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.fuzz import bombs
from tests.process import MANAGE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")

GIVEN = {
    "import_energy": [*bombs.ARCHIVES, *bombs.XML, *bombs.TABLES],
    "import_bank": [*bombs.ARCHIVES, *bombs.XML, *bombs.TABLES, "many cells in a list"],
    "import_members": ["huge file", *bombs.TABLES, *bombs.LISTS],
    "eda": [*bombs.ARCHIVES, *bombs.XML],
    "load": ["huge file", *bombs.TOML],
}
# EDA keeps the reason with the message, for staff, and so in German.
GERMAN = {
    "times its size": "300-mal", "damaged": "beschädigt", "unusual compression": "komprimiert",
    "nested": "verschachtelt", "more than 1000000 files": "mehr als 1000000", "elements": "Elemente",
}  # fmt: skip


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    built, given, home = (tmp_path_factory.mktemp(name) for name in ("built", "given", "home"))
    for name in bombs.BOMBS:
        bombs.write(name, built / name)
    for command, names in GIVEN.items():
        (given / command).mkdir()
        for name in names:
            (given / command / name).hardlink_to(built / name)
    variables = {"DJANGO_SETTINGS_MODULE": "config.settings", "TEILSTROM_HOME": str(home), "DATABASE_URL": ""}
    # numpy's threads reserve address space that they never use.
    environment = os.environ | variables | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "tests.fuzz.capped", given]
    done = subprocess.run(command, cwd=MANAGE.parent, env=environment, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return {(each["command"], each["file"]): each for each in map(json.loads, done.stdout.splitlines())}


def test_each_command_refuses_and_names_file_and_cause(outcomes):
    wrong = []
    for command, names in GIVEN.items():
        for name in names:
            outcome, cause = outcomes[command, name], bombs.BOMBS[name][1]
            cause = GERMAN.get(cause, cause) if command == "eda" else cause
            if outcome["status"] != 1 or not re.search(f"{name}.*({cause})", outcome["said"]):
                wrong.append(outcome)
    assert not wrong, "\n".join(map(str, wrong))
