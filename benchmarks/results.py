"""Prints what was measured."""

from benchmarks.timing import Time


def show(text: str) -> None:
    print(f"  {text}", flush=True)


def verdict(goal: str, is_met: bool) -> str:
    return f"goal: {goal}, {'met' if is_met else 'MISSED'}"


def compare(work: str, ours: Time, baseline: str, theirs: Time, *, at_most: float | None = None) -> None:
    """The goal is judged by the clock."""
    ratio = ours.clock / theirs.clock
    goal = f"; {verdict(f'at most {at_most}×', ratio <= at_most)}" if at_most else ""
    show(f"{work}: {ours}")
    show(f"{baseline}: {theirs}")
    show(f"    {ratio:.2f}× (processor {ours.processor / theirs.processor:.2f}×){goal}")
