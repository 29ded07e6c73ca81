from datetime import date, timedelta

from auditlog.models import LogEntry
from django.utils import timezone

from accounts.models import ChartAccount
from allocation.models import Decision, Gift
from banking.models import BankAccount, BankLine, ColumnMapping, Mandate, PayoutRequest, Statement
from billing.models import ErasureRequest
from core import filestore
from eda.models import Connection, Process, Version
from invoices.models import TaxNote
from members.models import Association
from members.outbox import Mail
from membership import consents, leaving, spans
from membership.models import Application, Consent
from meteringpoints.models import Delivery, GridOperator
from nightly.models import Night
from portal.models import Declaration
from staff.models import Job
from tariffs.models import FeeRule, GridSaving, Levy, MarketPrice, OemagPrice, Rate, ZeroSheet
from tests.billing.payments.people import low_credit, payout_under_way
from tests.routes.table_eda import eda_rows
from tests.routes.world import DAY

PDF = b"%PDF-1.4 invented"


def add_rows(own, year):
    """A row of each resource for this household."""
    span = {"first_day": date(year, 4, 1)}
    own.community.association = Association.objects.create(code=f"verband-{year}", name="Verband")
    own.community.save()
    form = dict.fromkeys(("submission", "first_name", "last_name", "street", "postcode", "town"), "x")
    form |= {"email": own.user.email, "packages": ["regional"]}
    form["points"] = [{"number": own.point.number, "direction": "consumption"}]
    times = {"submitted_at": timezone.now(), "expires_at": timezone.now()}
    payout = payout_under_way(own.member)
    line = _bank_line(year)
    application = Application.objects.create(
        form=form, email=own.user.email, submission=year, top_up_eur=50, member=own.member, **times
    )
    Declaration.objects.create(application=application, sha256=filestore.store(PDF))
    return {
        **_tables(year),
        **_records(own, year),
        "statements": line.statement,
        "accounts": own.member.accounts.get(kind="member"),
        "applications": application,
        "associations": own.community.association,
        "bank-lines": line,
        "batch-items": payout,
        "batches": payout.batch,
        "communities": own.community,
        **eda_rows(own),
        "enrolments": spans.enrolment_of(own.participation),
        "gifts": Gift.objects.create(
            community=own.community, producer=own.club.producer.point, member=own.club.producer.member, **span
        ),
        "grid-requests": leaving.give_notice(own.participation, DAY + timedelta(days=90), today=DAY),
        "invoices": own.document,
        "jobs": Job.objects.create(kind="settle", community=own.community, is_confined=True, state="done"),
        "low-credit": low_credit(own.member),
        "market-prices": MarketPrice.objects.create(price_ct=7, **span),
        "members": own.member,
        "metering-points": own.point,
        "oemag-prices": OemagPrice.objects.create(price_ct=4, **span),
        "participations": own.participation,
        "postings": own.member.accounts.get(kind="member").postings.first(),
        "rates": Rate.objects.create(kind="mismatch_kwh", value=1, **span),
        "sheets": own.club.buy,
        "tariffs": own.participation.tariff,
        "zero-sheets": ZeroSheet.objects.create(window="day", service_fee_ct=2, max_recipients=5, **span),
    }


def _bank_line(year):
    statement = Statement.objects.create(file_name="auszug.xml", sha256=str(year), position=0)
    return BankLine.objects.create(statement=statement, day=DAY, amount_ueur=year * 10_000, state="held")


def _tables(year):
    span = {"first_day": date(year + 20, 1, 1), "last_day": date(year + 20, 12, 31)}
    turn = year % 2
    return {
        "bank-accounts": BankAccount.objects.create(
            iban=("AT611904300234573201", "DE89370400440532013000")[turn]
        ),
        "chart-accounts": ChartAccount.objects.create(purpose=("sales", "pool")[turn], number=year),
        "column-mappings": ColumnMapping.objects.create(name=f"Bank {year}", day="Tag", amount="Betrag"),
        "eda-versions": Version.objects.create(
            process=Process.REGISTER,
            first_day=span["first_day"],
            process_version="09.00",
            schema_set="EC_REQ_ONL",
            schema_version="01.30",
        ),
        "fee-rules": FeeRule.objects.create(yearly_eur=12, **span),
        "grid-operators": GridOperator.objects.create(code=f"AT00{year}", name="Netz"),
        "grid-savings": GridSaving.objects.create(
            area=GridSaving.area.field.choices[0][0], level_7_ct=1, **span
        ),
        "levies": Levy.objects.create(kind=Levy.Kind.values[0], net_ct=1, **span),
        "tax-notes": TaxNote.objects.create(tax=TaxNote.tax.field.choices[turn][0], text="Hinweis"),
    }


def _records(own, year):
    now, community, member = timezone.now(), {"community": own.community}, {"member": own.member}
    night = Night.objects.create(day=DAY, state="done")
    night.parts.create(step="settle", state="done", notes=["Fertig"], **community)
    file = {"name": "april.csv", "sha256": filestore.store(f"{year}".encode())}
    return {
        "consents": Consent.objects.create(kind="privacy", version=0, sentence="Ja", given_at=now, **member),
        "decisions": Decision.objects.create(
            day=DAY,
            point=own.point,
            kind="missing",
            action="zero",
            reason="Tausch",
            user=own.staff,
            **community,
        ),
        "deliveries": Delivery.objects.create(
            source="table", counts_from=now, imported_at=now, **file, **community
        ),
        "eda-connections": Connection.objects.create(transport="manual", **community),
        "erasure-requests": ErasureRequest.objects.create(requested_at=now, **member),
        "history": LogEntry.objects.latest("pk"),
        "legal-texts": consents.publish("contract", party=own.community, pdf=PDF),
        "mails": Mail.objects.create(key=year, to=own.user.email, subject="Hallo", body="Hallo", **member),
        "mandates": Mandate.objects.create(
            reference=str(year), iban=own.member.iban, signed_at=now, top_up_ueur=50_000_000, **member
        ),
        "nights": night,
        "payout-requests": PayoutRequest.objects.create(requested_at=now, **member),
        "staff": own.staff,
    }
