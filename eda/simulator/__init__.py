"""A grid operator for tests and the demo, which reads the outbox folder and writes the inbox."""

from eda.simulator.books import Trouble
from eda.simulator.operator import Simulator

__all__ = ["Simulator", "Trouble"]
