from datetime import date
from decimal import Decimal as D

import pytest

from billing.revisions import NeedsReason, revising
from billing.verification import verify
from billing.yearclose import close_year
from core.errors import Refused
from invoices.files import pdf_of
from invoices.models import TaxNote
from members.models import VatStatus
from meteringpoints.models import TaxStatus
from tariffs.models import Extra, MarketPrice, OemagPrice
from tests import factories as f
from tests.billing.club import DAY, TODAY, Club, balance, blocked, documents, flex, lines

pytestmark = pytest.mark.django_db


def invoiced(kwh=100, **setup):
    club = Club(**setup)
    club.share(kwh)
    club.close()
    return club


def corrected(club, participation):
    club.close()
    assert verify() == []
    *earlier, correction = documents(participation)
    assert correction.kind == "correction"
    assert balance(participation) == -sum(each.total_eur for each in (*earlier, correction))
    return correction


def test_late_data_reverses_the_lines_and_restates_the_month():
    club = invoiced(100)
    [original] = documents(club.consumer)
    club.share(90)
    correction = corrected(club, club.consumer)
    assert (correction.reverses, correction.refers_to[0].number) == (original.statement, original.number)
    assert lines(correction.statement.invoice)[0] == ("energy", 90, 10, 9)
    assert (correction.total_eur, correction.vat_eur) == (D("-1.32"), D("-0.22"))
    assert correction.reason == "Die Energiemengen wurden berichtigt."


def test_a_second_correction_names_both_earlier_documents():
    club = invoiced(100)
    for kwh in (90, 100):
        club.share(kwh)
        correction = corrected(club, club.consumer)
    assert [each.number for each in correction.refers_to] == [
        each.number for each in documents(club.consumer)[:2]
    ]
    assert correction.total_eur == D("1.32")


def test_a_change_that_no_line_shows_issues_nothing_and_keeps_the_cents():
    club = invoiced(100)
    club.share("100.0004")
    assert club.close().issued == []
    assert (balance(club.consumer), verify()) == (D("-13.20"), [])


def test_the_issued_pdf_stays_byte_for_byte():
    club = invoiced(100)
    original = club.consumer.member.documents.get()
    before = pdf_of(original)
    club.consumer.member.street = "Neue Gasse 2"
    club.consumer.member.save()
    club.share(90)
    corrected(club, club.consumer)
    assert pdf_of(club.consumer.member.documents.get(pk=original.pk)) == before


def test_a_changed_holder_moves_the_whole_amount():
    club = invoiced(100)
    wrong = club.consumer.member
    club.consumer.member = f.MemberFactory()
    club.consumer.save()
    club.close()
    assert [each.content.total_eur for each in wrong.documents.order_by("pk")] == [D("13.20"), D("-13.20")]
    assert [each.kind for each in documents(club.consumer)] == ["invoice"]
    assert (wrong.accounts.get().balance_ueur, balance(club.consumer), verify()) == (0, D("-13.20"), [])


def test_a_producers_changed_tax_status_brings_the_right_note():
    club = invoiced(100)
    TaxStatus.objects.create(point=club.producer.point, first_day=DAY, status="business")
    TaxNote.objects.create(tax="private", text="Eigener Wortlaut")
    correction = corrected(club, club.producer)
    notes = {note.tax: note.text for note in correction.notes}
    assert (correction.total_eur, notes["private"]) == (0, "Eigener Wortlaut")
    assert "§ 19 Abs. 1d" in notes["reverse_charge"]
    assert club.books("reverse_charge") == 2


def test_vat_that_starts_in_mid_month_splits_the_lines():
    club = Club(last_day=date(2024, 4, 11), vat="exempt", buy={"reserve": "pool"})
    VatStatus.objects.create(community=club.community, first_day=date(2024, 4, 11), status="liable")
    for day in club.consumer.period:
        club.share(100, day)
    club.close()
    [invoice] = documents(club.consumer)
    assert [line.amount_eur for line in invoice.statement.invoice.lines] == [10, 10, D("1.20"), 1, 2]
    assert invoice.vat_eur == D("2.20")


class TestOemagDeduction:
    def club(self, capacity_kw=30, **terms):
        MarketPrice.objects.create(first_day=date(2024, 4, 1), price_ct=D("7.758"))
        sheet = flex(oemag_above_kw=25, oemag_share_percent=50, **terms)
        return invoiced(sell=sheet, plant={"capacity_kw": capacity_kw})

    def enter_price(self, club, price="4.655"):
        OemagPrice.objects.create(first_day=date(2024, 4, 1), price_ct=D(price))
        club.close()
        return lines(documents(club.producer)[0].statement.credit)[0][2]

    def test_only_that_producer_waits_and_is_posted_without_it_meanwhile(self):
        club = self.club()
        assert [wait.cause for wait in club.close().held] == ["no_oemag_price"]
        assert (len(documents(club.consumer)), documents(club.producer), balance(club.producer)) == (
            1,
            [],
            D("8.8"),
        )
        assert self.enter_price(club) == D("8.4485")
        assert club.books("sales") + club.books("purchases") == D("1.55")

    def test_a_plant_of_25_kw_is_spared(self):
        assert len(documents(self.club(25).producer)) == 1

    def test_never_raises_the_price(self):
        assert self.enter_price(self.club(), "8") == 10

    @pytest.mark.parametrize(("consumes", "price"), [(False, "6.897"), (True, "8.4485")])
    def test_another_share_for_members_without_a_consumer_point_anywhere(self, consumes, price):
        club = self.club(oemag_share_without_consumer_percent=100)
        if consumes:
            f.ConsumerFactory(member=club.producer.member)
        assert self.enter_price(club) == D(price)


def test_a_base_fee_is_charged_for_the_part_of_the_month():
    club = Club(last_day=date(2024, 4, 12), buy={"base_fee_eur": 3})
    for day in club.consumer.period:
        club.share(0, day)
    club.close()
    assert lines(documents(club.consumer)[0].statement.invoice)[1] == ("base_fee", D("0.100"), 300, D("0.30"))
    assert balance(club.consumer) == D("-0.36")


class TestRevisions:
    def change(self, sheet, reason=None, **changes):
        with revising(sheet, reason=reason):
            for name, value in changes.items():
                setattr(sheet, name, value)
            sheet.save()

    def test_an_invoiced_sheet_can_end_on_its_last_invoiced_day(self):
        club = invoiced()
        self.change(club.buy, last_day=DAY)
        assert (club.buy.revisions.count(), club.close().issued) == (0, [])

    @pytest.mark.parametrize(
        "changes", [{"price_ct": 11}, {"last_day": date(2024, 4, 9)}, {"payment": "monthly"}]
    )
    def test_any_other_change_needs_a_reason(self, changes):
        club = invoiced()
        with pytest.raises(NeedsReason, match="2024-04-10"):
            self.change(club.buy, **changes)
        club.buy.refresh_from_db()
        assert (club.buy.price_ct, club.buy.last_day, club.buy.payment) == (10, None, "daily")

    def test_so_does_an_extra(self):
        club = invoiced()
        with pytest.raises(NeedsReason), revising(club.buy):
            Extra.objects.create(sheet=club.buy, name="Fonds", price_ct=1)

    def test_a_revision_is_kept_and_leads_to_a_correction(self):
        club = invoiced()
        self.change(club.buy, "Tippfehler", price_ct=11)
        revision = club.buy.revisions.get()
        assert (revision.reason, D(revision.before["price_ct"]), D(revision.after["price_ct"])) == (
            "Tippfehler",
            10,
            11,
        )
        correction = corrected(club, club.consumer)
        assert (correction.total_eur, correction.reason) == (
            D("1.20"),
            "Ein Preis oder Satz wurde berichtigt.",
        )


class TestYearClose:
    def club(self):
        return invoiced(vat="exempt", buy={"reserve": "blocked"})

    def test_unblocks_the_reserve_without_charging_it(self, teilstrom):
        club = self.club()
        assert blocked(club.consumer) == 2
        assert [teilstrom("close_year", 2024).status for _twice in range(2)] == [0, 0]
        assert (balance(club.consumer), blocked(club.consumer), verify()) == (D("-11.20"), 0, [])

    def test_vat_owed_in_retrospect_is_charged_first_and_only_once(self):
        club = self.club()
        VatStatus.objects.create(community=club.community, first_day=date(2024, 1, 1), status="liable")
        with pytest.raises(Refused, match="2024-04"):
            close_year(club.community, 2024, today=TODAY)
        correction = corrected(club, club.consumer)
        close_year(club.community, 2024, today=TODAY)
        assert (correction.total_eur, correction.vat_eur) == (2, D("2.20"))
        assert (balance(club.consumer), blocked(club.consumer)) == (D("-13.20"), 0)

    @pytest.mark.parametrize("kwh", [50, 200])
    def test_a_later_correction_blocks_nothing_again(self, kwh):
        club = self.club()
        close_year(club.community, 2024, today=TODAY)
        club.share(kwh)
        club.settle()
        assert blocked(club.consumer) == 0
        corrected(club, club.consumer)
        assert blocked(club.consumer) == 0

    def test_a_year_that_is_not_over_is_refused(self):
        with pytest.raises(Refused, match="2024"):
            close_year(self.club().community, 2024, today=date(2024, 12, 31))


class TestCancelAndReissue:
    def test_issues_the_same_statement_to_todays_address(self, teilstrom):
        club = invoiced()
        club.consumer.member.street = "Neue Gasse 2"
        club.consumer.member.save()
        number = documents(club.consumer)[0].number
        assert teilstrom("reissue", number, "--reason", "Falsche Adresse").status == 0

        original, cancellation, anew = documents(club.consumer)
        assert (cancellation.total_eur, cancellation.refers_to[0].number) == (-original.total_eur, number)
        assert (anew.statement, anew.member.street) == (original.statement, "Neue Gasse 2")
        assert (balance(club.consumer), club.close().issued, verify()) == (D("-13.20"), [], [])

        repeated = teilstrom("reissue", number, "--reason", "Falsche Adresse")
        assert (repeated.status, cancellation.number in repeated.err) == (1, True)

    def test_a_later_correction_refers_to_the_new_document(self, teilstrom):
        club = invoiced()
        teilstrom("reissue", documents(club.consumer)[0].number, "--reason", "Name")
        club.share(90)
        assert [each.number for each in corrected(club, club.consumer).refers_to] == [
            documents(club.consumer)[2].number
        ]

    def test_a_correction_that_leaves_nothing_is_not_reissued_as_an_empty_invoice(self, teilstrom):
        club = invoiced()
        member = club.consumer.member
        club.consumer.delete()
        club.close()
        refused = teilstrom("reissue", member.documents.latest("pk").number, "--reason", "Name")
        assert (refused.status, member.documents.count(), member.accounts.get().balance_ueur) == (1, 2, 0)
