"""A night's parts, gathered by step."""

from dataclasses import dataclass
from itertools import groupby

from nightly.models import UNFINISHED, Night, Part, State
from nightly.steps import STEPS


@dataclass(frozen=True)
class StepSummary:
    name: str
    parts: list[Part]

    @property
    def label(self) -> str:
        return str(STEPS[self.name].label) if self.name in STEPS else self.name

    @property
    def state(self) -> State:
        states = {State(part.state) for part in self.parts}
        if states & set(UNFINISHED):
            return State.QUEUED if states == {State.QUEUED} else State.RUNNING
        return max(states, key=list(State).index)

    @property
    def count(self) -> int:
        return sum(part.count for part in self.parts)

    @property
    def seconds(self) -> float:
        """From the first part's start to the last one's end."""
        times = [time for part in self.parts for time in (part.started_at, part.finished_at) if time]
        return (max(times) - min(times)).total_seconds() if times else 0

    @property
    def notes(self) -> list[str]:
        return [_placed(part, line) for part in self.parts for line in part.notes]

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(_placed(part, line) for part in self.parts for line in part.problems))


def steps_of(night: Night) -> list[StepSummary]:
    parts = night.parts.select_related("community").order_by("pk")
    return [StepSummary(name, list(its_parts)) for name, its_parts in groupby(parts, lambda part: part.step)]


def _placed(part: Part, line: str) -> str:
    if part.community and not line.startswith(part.community.code):
        return f"{part.community.code}: {line}"
    return line
