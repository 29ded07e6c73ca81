"""PostgreSQL, Redis, two workers and a mail server. Staff do nothing."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np

from core.days import VIENNA, quarter_hours
from eda.simulator import Simulator, Trouble
from invoices.files import pdf_of
from members.references import payment_reference
from nightly.bankinbox import folder
from nightly.models import Part
from tests import factories as f
from tests.billing.club import balance
from tests.eda.grid import EC_ID, PARTNER
from tests.membership.factories import applicant, statuses
from tests.services import needs_postgres


def steady(point, feeds_in, day):
    """The plant's 1 kWh always covers the household's 0.1 kWh."""
    return np.full(quarter_hours(day), 1_000_000 if feeds_in else 100_000)


@needs_postgres
def test_from_sign_up_to_a_mailed_invoice_and_its_correction(installation, settings):
    settings.IS_DEMO, installation.variables["TEILSTROM_DEMO"] = True, "1"
    workers = installation.start_workers(2)
    f.OperatorFactory(admits_automatically=True)
    f.SheetFactory()
    f.SheetFactory(tariff__side="producer")
    club = f.CommunityFactory(partner_id=PARTNER, ec_id=EC_ID, allocation="operator")
    f.ProducerFactory(community=club, first_day=date(2026, 3, 28))
    grid = Simulator(steady)

    def night(month, day):
        grid.run(datetime(2026, month, day, 2, tzinfo=VIENNA))
        ran = installation.run("nightly", "--today", date(2026, month, day))
        assert ran.returncode == 0, ran.stderr

    def mailed():
        mails = [mail for mail in installation.mail.messages if mail["To"] == member.email]
        return [
            (part.get_filename(), part.get_content()) for mail in mails for part in mail.iter_attachments()
        ]

    member = applicant()
    assert statuses(member) == ["top_up"]
    folder("inbox").mkdir(parents=True)
    line = f'26.03.2026;"{payment_reference(member.number)}";26.03.2026;50,00;EUR;\n'
    (folder("inbox") / "auszug.csv").write_text(line)
    night(3, 27)
    assert statuses(member) == ["grid_consent"]

    night(3, 29)
    participation = member.participations.get()
    assert (statuses(member), participation.first_day) == (["active"], date(2026, 3, 28))
    # 9.6 kWh at 10 ct and a fee of 1 ct, plus 20 % VAT
    assert balance(participation) == 50 - Decimal("1.2672")

    halved = Trouble(point=participation.point.number, day=date(2026, 3, 30), kind="wrong", days=7)
    grid.books.troubles.append(halved)
    night(4, 6)
    # 9.6 + 9.2 (the clocks went forward) + 4.8 + 9.6 = 33.2 kWh: 3.32 + 0.33 + 0.73 VAT
    invoice = member.documents.get()
    assert invoice.total_ueur == 4_380_000
    assert mailed().count((invoice.file_name, pdf_of(invoice))) == 1
    assert pdf_of(invoice).startswith(b"%PDF-1")

    night(4, 7)
    # 38 kWh: 3.80 + 0.38 + 0.84 VAT = 5.02
    correction = member.documents.get(previous=invoice)
    assert correction.total_ueur == 640_000
    assert mailed().count((correction.file_name, pdf_of(correction))) == 1
    assert balance(participation) == 50 - Decimal("5.02") - 6 * Decimal("1.2672")

    assert set(Part.objects.values_list("state", "attempts")) == {("done", 1)}
    assert all("do_part" in worker.log.read_text().partition(" ready.")[2] for worker in workers)
