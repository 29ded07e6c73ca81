"""What staff tell an import beside the file, and what it tells them."""

from dataclasses import dataclass, field
from datetime import date

from core.errors import refuse_all
from core.headers import Record


@dataclass(frozen=True)
class Options:
    """What an EEGFaktura workbook does not say. Communities and tariffs go by their codes."""

    community: str = ""
    consumer_tariff: str = ""
    producer_tariff: str = ""
    active_from: date | None = None
    number_prefix: str = ""


@dataclass
class Notes:
    faults: list[tuple[Record, str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def refuse(self, record: Record, key: str, cause: str) -> None:
        self.faults.append((record, key, cause))

    def warn(self, record: Record, key: str, note: str) -> None:
        self.warnings.append(str(record.problem(key, note)))

    def raise_faults(self) -> None:
        self.faults.sort(key=lambda fault: fault[0].row)
        refuse_all([record.problem(key, cause) for record, key, cause in self.faults])
