from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Account, Entry
from banking.models import BankAccount, BankLine, Statement
from banking.statements import assigning
from banking.statements.balances import gaps
from banking.statements.matching import suggestions
from billing.verification import verify
from core import filestore
from core.errors import Refused
from members.references import payment_reference
from membership.topups import topped_up_ueur
from tests.banking.statementfiles import (
    OWN,
    PAYER,
    STRANGER,
    TODAY,
    camt,
    elba,
    entry,
    held_by,
    item,
    results,
    take,
)
from tests.factories import CommunityFactory, MemberFactory, OperatorFactory

MARIA = f"Auftraggeber: Maria Muster IBAN Auftraggeber: {PAYER}"


@pytest.fixture(autouse=True)
def maria(db, english):
    OperatorFactory()
    return MemberFactory(number="1001", name="Maria Muster", iban=PAYER)


class TestMatching:
    @pytest.mark.parametrize(
        ("text", "iban", "number"),
        [
            (payment_reference("1002"), STRANGER, "1002"),
            (f"{payment_reference('1002')[:4].lower()} 1002 Strom", STRANGER, "1002"),
            ("RF18 5390 0754 7034", PAYER, "1001"),
            ("RF00 1002", PAYER, "1001"),
            ("RF18539007547034 Mitglied 1002", STRANGER, "1002"),
            ("Mitgl.-Nr.1002", STRANGER, "1002"),
            ("Aufladung 1002, 50 EUR", STRANGER, "1002"),
            ("Muster/1002 11/2026", STRANGER, "1002"),
            ("1002 November 2026", STRANGER, "1002"),
            ("Mitgliedsnummer: 2026", STRANGER, "2026"),
            ("Mitglied 7", STRANGER, "7"),
            ("Strom November 2026", PAYER, "1001"),
            ("03.11.2026 Rate 7", STRANGER, None),
            ("1002,00 oder 1002 EUR oder EUR 1002", STRANGER, None),
            ("RID-12-1002-00017 910021", STRANGER, None),
            ("Rechnung Nr. 1002", STRANGER, None),
            ("AT12 1002 3000 4000 5000", STRANGER, None),
            ("Sonnenweg 1, 8010 Graz", STRANGER, None),
            ("Mitglied 1002", PAYER, None),
            ("1002 und 1001", STRANGER, None),
            (f"{payment_reference('1001')} Mitglied 1002", STRANGER, None),
        ],
    )
    def test_follows_reference_number_and_iban(self, text, iban, number):
        for each in ("1002", "2026", "7", "8010"):
            MemberFactory(number=each)
        take(camt(entry("25", text=text, iban=iban)))
        assert BankLine.objects.values_list("member__number", flat=True).get() == number
        assert held_by("suspense") == (0 if number else 25)

    def test_leaves_a_shared_iban_and_money_going_out_to_staff(self):
        MemberFactory(iban=PAYER)
        paid = camt(entry("25"), entry("-9", text="Mitglied 1001"), entry("5", text="Mitglied 1001"))
        assert results(paid) == ["waiting", "waiting", "matched"]

    def test_takes_no_query_per_payment(self):
        def count(day, members):
            paid = [entry("5", day, text=MemberFactory().number, iban=STRANGER) for _each in range(members)]
            with CaptureQueriesContext(connection) as queries:
                assert {row["result"] for row in take(camt(*paid)).rows} == {"matched"}
            return len(queries)

        assert count(1, 2) == count(20, 20)


class TestRepeats:
    @pytest.mark.parametrize("order", list(permutations(range(3))))
    def test_two_equal_payments_count_twice_in_whatever_formats(self, order):
        twins = [entry("25"), entry("25")]
        files = [camt(*twins), camt(*twins, kind="054"), elba(("25,00", MARIA), ("25,00", MARIA))]
        assert results(*(files[index] for index in order)) == ["matched"] * 2 + ["known"] * 4
        assert held_by("member") == 50

    def test_an_overlapping_statement_adds_only_what_is_new(self):
        first = camt(entry("25"), balances=("0", "25"))
        longer = camt(entry("25"), entry("25"), entry("5", 4), number="2", balances=("0", "55"), days=(3, 4))
        assert results(first, first, longer) == ["matched", "known", "known", "matched", "matched"]

    @pytest.mark.parametrize("step", [1, -1])
    def test_statements_that_follow_each_other_on_one_day_both_count(self, step):
        files = [
            camt(entry("25"), balances=("0", "25")),
            camt(entry("25"), number="2", balances=("25", "50")),
        ]
        assert results(*files[::step]) == ["matched", "matched"]

    def test_other_references_or_payers_mean_other_payments(self):
        files = [camt(entry("25", ref="A")), camt(entry("25", ref="B")), camt(entry("25", iban=STRANGER))]
        assert results(*files) == ["matched", "matched", "waiting"]

    @pytest.mark.parametrize(("is_duplicate", "balance"), [(True, 25), (False, 50)])
    def test_asks_where_it_cannot_tell(self, is_duplicate, balance):
        assert results(*(camt(entry("25"), kind="054", number=each) for each in "12")) == ["matched", "held"]
        assert held_by("bank") == -25
        line = assigning.open_questions().get()
        assigning.answer(line, is_duplicate=is_duplicate, user=None, today=TODAY)
        assert (held_by("member"), verify()) == (balance, [])

    @pytest.mark.parametrize("step", [1, -1])
    @pytest.mark.parametrize("as_entries", [False, True])
    def test_a_notification_splits_the_statements_sum(self, step, as_entries):
        details = [entry("80", items=[item("50"), item("30", iban=STRANGER)])]
        if as_entries:
            details = [entry("50", batch="B1"), entry("30", batch="B1", iban=STRANGER)]
        files = [camt(entry("80", items=[], batch="B1")), camt(*details, kind="054")]
        results(*files[::step], camt(*details, kind="052"))
        assert [held_by(kind) for kind in ("member", "suspense", "bank")] == [50, 30, -80]
        assert not assigning.open_questions()

    @pytest.mark.parametrize("step", [1, -1])
    def test_asks_about_a_sum_that_only_adds_up(self, step):
        files = [camt(entry("80", items=[])), elba(("50,00", MARIA), ("30,00", MARIA))]
        assert results(*files[::step])[-1] == "held"
        assert held_by("bank") == -80

    @pytest.mark.parametrize("step", [1, -1])
    def test_knows_a_batch_by_its_single_payments(self, step):
        files = [camt(entry("80", items=[item("50"), item("30")])), elba(("50,00", MARIA), ("30,00", MARIA))]
        assert results(*files[::step])[-1] == "known"
        assert held_by("member") == 80

    def test_two_imports_at_once_book_once(self, committing_db):
        if connection.vendor != "postgresql":
            pytest.skip("the tests' SQLite database has one connection")

        def work(content):
            try:
                return take(content).refusals
            finally:
                connection.close()

        with ThreadPoolExecutor(3) as pool:
            refusals = list(pool.map(work, [camt(entry("25")), camt(entry("25")), elba(("25,00", MARIA))]))
        assert (refusals, held_by("member")) == ([[]] * 3, 25)


class TestRefusals:
    @pytest.mark.parametrize(
        ("content", "named"),
        [
            (camt(entry("25"), iban=STRANGER), STRANGER),
            (camt(entry("25")).replace(b"EUR", b"CHF"), "CHF"),
            (camt(entry("25"), balances=("0", "26")), "do not add up"),
        ],
    )
    def test_a_dry_run_only_warns(self, teilstrom, tmp_path, content, named):
        (path := tmp_path / "auszug.xml").write_bytes(content)
        trial, real = (
            teilstrom("import_bank", path, "--dry-run", "--format", "json"),
            teilstrom("import_bank", path),
        )
        assert (trial.status, [row["amount_eur"] for row in trial.rows], real.status) == (0, ["25.00"], 1)
        assert named in trial.err
        assert named in real.err
        assert not Statement.objects.exists()
        assert not Entry.objects.exists()

    def test_a_table_needs_its_account_named_once_there_are_several(self, teilstrom, tmp_path):
        (setup := tmp_path / "setup.toml").write_text(f'[[bank_account]]\niban = "{STRANGER}"')
        assert teilstrom("load", setup).status == 0
        assert BankAccount.own_ibans() == [OWN, STRANGER]
        assert "names no account" in str(take(elba(("25,00", MARIA))).refusals[0])
        take(elba(("25,00", MARIA)), account=STRANGER)
        assert BankLine.objects.get().iban == STRANGER

    def test_reports_a_gap_until_it_is_filled(self):
        def day(number, opening):
            return camt(entry("5", number), balances=(opening, opening + 5), days=(number, number))

        (warning,) = take(day(1, 0), day(9, 10)).warnings
        assert "between 01.11.2026 and 09.11.2026" in warning
        assert take(day(5, 5)).warnings == [] == gaps()

    def test_verify_misses_the_stored_file(self):
        take(camt(entry("25")))
        filestore.path_of(Statement.objects.get().sha256).unlink()
        assert "auszug-0" in verify()[0]


class TestAssigning:
    @pytest.fixture
    def line(self):
        take(camt(entry("25", iban=STRANGER, name="MUSTER Maria")))
        return BankLine.objects.get()

    def test_suggests_by_name_assigns_once_and_undoes(self, line, maria):
        assert suggestions([line]) == {line.pk: [(maria, "by the name")]}
        assigning.assign(line, maria, user=None, today=TODAY)
        assert (topped_up_ueur(maria), held_by("suspense")) == (25_000_000, 0)
        with pytest.raises(Refused):
            assigning.assign(line, Account.Kind.FUNDS, user=None, today=TODAY)
        assigning.unassign(line, user=None)
        assert (topped_up_ueur(maria), held_by("suspense"), held_by("bank"), verify()) == (0, 25, -25, [])

    def test_a_word_that_many_names_hold_suggests_nobody(self):
        MemberFactory(name="Josef und Anna Pöltl GmbH")
        take(camt(entry("75", iban=STRANGER, name="Huber GmbH", text="Spende und Dank")))
        line = BankLine.objects.get(amount_ueur=75_000_000)
        assert suggestions([line]) == {line.pk: []}

    def test_undoing_belongs_to_the_same_community(self, line):
        community = CommunityFactory()
        assigning.assign(line, community, user=None, today=TODAY)
        assert held_by("funds", community=community) == 25
        assigning.unassign(line, user=None)
        assert Entry.objects.filter(community=community).count() == 2

    def test_the_report_sets_the_statement_against_the_books(self, teilstrom):
        take(camt(entry("25", iban=STRANGER), balances=("100", "125")))
        rows = teilstrom("export", "members-money", "--format", "json").rows
        amounts = {row["item"]: float(row["amount_eur"]) for row in rows}
        assert [amounts[each] for each in ("suspense", f"statement:{OWN}", "unexplained")] == [25, 125, 100]
