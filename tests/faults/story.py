"""Two invented clubs and the last week of their April. These functions run in the installation under test."""

import threading
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
from django.db.models import Sum

from accounts.models import Account, Posting
from banking.models import Batch, BatchItem
from billing.verification import verify
from core.days import first_slot
from invoices.models import Document
from members.mail import Mail
from meteringpoints.models import DaySeries, Delivery
from meteringpoints.readings import Code, Quality, Readings, Series, Source
from meteringpoints.writers.consumption_record import write_consumption_record
from nightly.models import Part
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope
from tests import factories as f
from tests.banking.money import OTHER_IBAN, top_up

FIRST_DAY = date(2026, 4, 24)
SLOTS = np.arange(first_slot(FIRST_DAY), first_slot(date(2026, 5, 1)))


def found_clubs(folder):
    """Each has a plant and two households. Their values go into `folder`, as does one correction."""
    f.OperatorFactory()
    f.SheetFactory()
    f.SheetFactory(tariff__side="producer")
    random = np.random.default_rng(1)
    for serial, code in enumerate(["au", "berg"], 1):
        partner = f"RC90000{serial}"
        club = f.CommunityFactory(code=code, partner_id=partner, ec_id=f"AT00999900000{partner}{serial:012d}")
        for index, factory in enumerate([f.ProducerFactory, f.ConsumerFactory, f.ConsumerFactory]):
            number = f"{serial}0{index}"
            member = f.MemberFactory(number=number, email=f"{number}@example.org", iban=OTHER_IBAN)
            top_up(member, 100, FIRST_DAY)
            member.payout_requests.create(amount_ueur=20_000_000)
            point = factory(community=club, member=member, first_day=FIRST_DAY).point
            _write(Path(folder, "april", f"{number}.xml"), club, point, random, day_of_may=1)
            if number == "101":
                _write(Path(folder, "correction.xml"), club, point, random, day_of_may=2)


def _write(path, club, point, random, day_of_may):
    ukwh, quality = random.integers(400_000, size=len(SLOTS)), np.full(len(SLOTS), Quality.L1, np.uint8)
    readings = Readings(
        Source.XML,
        [Series(point=point.number, direction=point.direction, code=Code.MEASURED, slots=SLOTS, ukwh=ukwh,
                quality=quality, place="")],
        created_at=datetime(2026, 5, day_of_may, tzinfo=UTC),
        sender="AT009999",
        receiver=club.partner_id,
        message_id=f"AT009999{path.stem}",
        ec_id=club.ec_id,
    )  # fmt: skip
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(write_consumption_record(readings))


def newest_batch():
    return Batch.objects.latest("pk").message_id


def start_close_as_job():
    running.start(Scope(None, can_write=True), "close_month", month="2026-04")


def close_as_job():
    """As the admin does it without a broker. Returns how the job ended."""
    start_close_as_job()
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        if thread.daemon:
            thread.join()
    return Job.objects.values_list("state", "error").latest("pk")


def attempts_of_parts():
    return list(Part.objects.values_list("attempts", flat=True))


def books():
    """All that a fault must leave as it would have been. Ids are left out, since a rollback uses some up."""
    owner = ("kind", "member__number", "community__code")
    entry = ("entry__kind", "day", "entry__revision", *(f"account__{name}" for name in owner))
    tables = {
        "deliveries": Delivery.objects.values_list("sha256"),
        "values": DaySeries.objects.values_list("point__number", "day", "quarter_hours", "measured_ukwh"),
        "balances": Account.objects.values_list(*owner, "balance_ueur"),
        "postings": Posting.objects.values_list(*entry).annotate(Sum("amount_ueur")),
        "documents": Document.objects.values_list("number", "member__number", "total_ueur", "file__sha256"),
        "mails": Mail.objects.values_list("to", "subject", "status", "attachments"),
        "batches": Batch.objects.values_list("kind", "state", "due_on"),
        "payments": BatchItem.objects.values_list(*owner[1:], "state", "amount_ueur", "request__state"),
    }
    return {name: sorted(rows, key=str) for name, rows in tables.items()} | {"faults": verify()}
