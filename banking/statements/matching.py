"""Which member a payment is from."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from django.utils.translation import gettext as _

from banking import settling
from banking.booking import Booking, to_member, to_suspense
from banking.models import BankLine
from banking.statements.clues import member_numbers, split_references
from banking.statements.likeness import words
from core.units import from_millionths
from members.models import Member
from members.references import payment_reference

MOST_SUGGESTIONS = 3
# Members' names hold these, but they tell nobody apart.
_FILLERS = words("und der die das von van zum zur für Familie Fam Frau Herr Ing Mag GmbH Gemeinde Verein")


class Directory:
    """All members by what their payments may show, from one query."""

    def __init__(self) -> None:
        self.members = (
            Member.objects.filter(erased_at=None)
            .only("number", "name", "iban", "account_holder", "postcode", "town")
            .in_bulk()
        )
        self.by_reference: dict[str, set[int]] = defaultdict(set)
        self.by_number: dict[str, set[int]] = defaultdict(set)
        self.by_iban: dict[str, set[int]] = defaultdict(set)
        self.places = set()
        for pk, member in self.members.items():
            self.by_reference[payment_reference(member.number)].add(pk)
            self.by_number[member.number.upper()].add(pk)
            self.places.add((member.postcode, member.town.upper().partition(" ")[0]))
            if member.iban:
                self.by_iban[member.iban].add(pk)

    @cached_property
    def by_word(self) -> dict[str, set[int]]:
        index = defaultdict(set)
        for pk, member in self.members.items():
            for word in words(f"{member.name} {member.account_holder}") - _FILLERS:
                index[word].add(pk)
        return index

    def named_in(self, line: BankLine) -> tuple[set[int], set[int]]:
        """The members whose reference the line shows, and those whose number it shows."""
        references: set[str] = set()
        numbers: set[str] = set()
        for text in (line.reference, line.text):
            found, rest = split_references(text, self.by_reference)
            references |= found
            numbers |= member_numbers(rest, self.by_number, from_millionths(line.amount_ueur), self.places)
        # Some banks pass the payer's reference on as the end-to-end ID.
        references |= split_references(line.end_to_end_id, self.by_reference)[0]
        return (
            {pk for each in references for pk in self.by_reference[each]},
            {pk for each in numbers for pk in self.by_number[each]},
        )

    def match(self, line: BankLine) -> Booking:
        if line.amount_ueur <= 0:
            return to_suspense(line, _("Money going out is never matched by guess."))
        by_reference, by_number = self.named_in(line)
        holders = self.by_iban.get(line.partner_iban, set())
        named = by_reference | by_number | (holders if len(holders) == 1 else set())
        if len(named) == 1:
            clue = _("by the member number") if by_number else _("by the IBAN")
            note = _("by the payment reference") if by_reference else clue
            return to_member(line, named.pop(), BankLine.State.MATCHED, note)
        if candidates := named or holders:
            numbers = ", ".join(sorted(self.members[pk].number for pk in candidates)[:10])
            return to_suspense(line, _("It points to several members: %(numbers)s") % {"numbers": numbers})
        return to_suspense(line, _("It points to no member."))


def decide(lines: Sequence[BankLine]) -> list[tuple[BankLine, Booking]]:
    """Call it in German and under the ledger's lock, and book the result."""
    if not lines:
        return []
    directory = Directory()
    in_order = sorted(lines, key=lambda line: (line.day, line.is_return, line.pk))
    return [(line, settling.recognise(line) or directory.match(line)) for line in in_order]


def suggestions(lines: Sequence[BankLine]) -> dict[int, list[tuple[Member, str]]]:
    """By line id, the likeliest members, each with the reason."""
    if not lines:
        return {}
    directory = Directory()
    earlier = defaultdict(set)
    paid = BankLine.objects.filter(partner_iban__in={line.partner_iban for line in lines} - {""})
    for iban, member_id in paid.exclude(member=None).values_list("partner_iban", "member").distinct():
        earlier[iban].add(member_id)
    suggested = {}
    for line in lines:
        by_reference, by_number = directory.named_in(line)
        reasons: dict[int, str] = {}
        for members, reason in (
            (by_reference, _("by the payment reference")),
            (by_number, _("by the member number")),
            (directory.by_iban.get(line.partner_iban, set()), _("by the IBAN")),
            (earlier[line.partner_iban] & directory.members.keys(), _("by an earlier payment")),
            (_by_name(directory, line), _("by the name")),
        ):
            for pk in sorted(members):
                reasons.setdefault(pk, reason)
        suggested[line.pk] = [(directory.members[pk], reasons[pk]) for pk in reasons][:MOST_SUGGESTIONS]
    return suggested


def _by_name(directory: Directory, line: BankLine) -> set[int]:
    """Those who share the most words with payer and text, if that singles out a few."""
    shared: dict[int, int] = defaultdict(int)
    for word in words(f"{line.partner_name} {line.text}"):
        for pk in directory.by_word.get(word, ()) if len(word) > 2 else ():
            shared[pk] += 1
    most = max(shared.values(), default=0)
    best = {pk for pk, count in shared.items() if count == most}
    return best if len(best) <= MOST_SUGGESTIONS else set()
