"""Seeded mutants of sound files. docs/development.md tells how to run more of them."""

import os
import time
import traceback
from itertools import count, takewhile
from pathlib import Path
from random import Random

import pytest

from tests.fuzz import readers, samples
from tests.fuzz.judging import Hang, Judge
from tests.fuzz.mutations import mutate

SECONDS, SEED = float(os.environ.get("FUZZ_SECONDS", 0)), os.environ.get("FUZZ_SEED", "0")
MUTANTS_IN_THE_SUITE = 25
TARGETS = {
    "report": (readers.energy, samples.reports),
    "table": (readers.energy, samples.tables),
    "energy_xml": (readers.energy, samples.energy_messages),
    "members": (readers.members, samples.member_lists),
    "eda": (readers.eda, samples.eda_messages),
    "camt": (readers.bank, samples.camt_statements),
    "bank_csv": (readers.bank, samples.bank_tables),
    "setup": (readers.setup, samples.setup_files),
}


def serials():
    end = time.process_time() + SECONDS
    return takewhile(lambda n: time.process_time() < end if SECONDS else n < MUTANTS_IN_THE_SUITE, count())


def further_samples(target):
    folder = os.environ.get("FUZZ_SAMPLES")
    return [path.read_bytes() for path in sorted(Path(folder, target).glob("*"))] if folder else []


@pytest.mark.parametrize("target", TARGETS)
def test_a_mutant_is_read_or_clearly_refused(club, target, tmp_path):
    reader, build = TARGETS[target]
    sound = build()
    judge = Judge()
    assert [judge.refusals(reader, each) for each in sound] == [[]] * len(sound)

    sound += further_samples(target)
    findings, refused = {}, []
    for serial in serials():
        random = Random(f"{SEED} {target} {serial}")
        content = mutate(random, random.choice(sound))
        # Written first, so that it is there even if a library ends the process.
        (path := tmp_path / f"mutant-{serial}").write_bytes(content)
        try:
            refused.append(bool(judge.refusals(reader, content)))
        except (Exception, Hang) as fault:
            ours = [each for each in traceback.extract_tb(fault.__traceback__) if "-packages" not in each[0]]
            kind = f"{type(fault).__name__} at {ours[-1].filename}:{ours[-1].lineno}"
            findings.setdefault((kind, str(fault)[:45]), f"{path}: {kind}: {str(fault)[:300]!r}")
        else:
            path.unlink()
    print(f"\n{target}: {refused.count(False)} read, {refused.count(True)} refused, {len(findings)} findings")
    if findings:
        pytest.fail("\n".join(findings.values()), pytrace=False)
    assert any(refused), "the mutants are too tame"
