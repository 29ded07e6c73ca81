"""Finds payment references and member numbers in what a payer wrote."""

import re
from collections.abc import Container, Iterator
from decimal import Decimal
from itertools import accumulate, groupby

from stdnum import iso11649

_REFERENCE = re.compile(r"(?<![A-Z0-9])RF ?[0-9]{2}")
_GROUPS = re.compile(r"(?:[ -]?[A-Z0-9]+){0,7}")
_TOKEN = re.compile(r"\w+(?:[-./,:']\w+)*|[€%+]|[,.]-")
_LABEL = r"(?:MITGLIEDS?|MITGL|MEMBER|KUNDEN?|KD|MG|M(?=[-. ]*NR))[-. ]*(?:NUMMER|NUMBER|NR|NO)?"
_LABELLED = re.compile(rf"\b{_LABEL}[-.:#/ ]*(?=\w*-?[0-9])")
_WORD_AT_A_NUMBER = re.compile(r"(?<=[^\W\d]{4})[-./,:](?=[0-9])|(?<=[0-9])[-./,:](?=[^\W\d]{4})")
_MARK = "_MEMBER_"
_UNITS = {"EUR", "EURO", "€", "CENT", "CT", "KWH", "KW", "KWP", "%", ",-", ".-", "UHR"}
_OTHER_LABEL = re.compile(
    r"\w*(?:RECHNUNG|BELEG|AUFTRAG|VERTRAG|BESTELL|KONTO|ZÄHLER|ZÄHLPUNKT)S?-?(?:NR|NUMMER)"
    r"|RECHNUNG|RE|RG|BELEG|INVOICE|TOP|TÜR|TEL|PLZ|BLZ|RID|BETRAG|EUR|EURO|€|\+|\w*(?:STRASSE|GASSE|WEG|PLATZ)"
)
_YEAR = re.compile(r"20[0-9]{2}")


def split_references(text: str, known: Container[str]) -> tuple[set[str], str]:
    """The known references in a text, and the text without any reference, so that no part is misread."""
    text, found, rest, position = text.upper(), set(), [], 0
    while start := _REFERENCE.search(text, position):
        tail = _GROUPS.match(text, start.end())
        groups = re.findall(r"[ -]?[A-Z0-9]+", tail[0] if tail else "")
        spellings = list(accumulate(groups, initial=start[0]))
        compact = {spelling: re.sub("[ -]", "", spelling) for spelling in reversed(spellings)}
        spelling = next((each for each in compact if compact[each] in known), "")
        if spelling:
            found.add(compact[spelling])
        else:
            valid = (each for each in compact if iso11649.is_valid(compact[each]))
            numeric = (each for each in compact if not re.search(r"[ -][A-Z]", each))
            spelling = next(valid, "") or next(numeric)
        rest.append(text[position : start.start()])
        position = start.start() + len(spelling)
    return found, " _ ".join([*rest, text[position:]])


def member_numbers(
    text: str, numbers: Container[str], amount_eur: Decimal, places: Container[tuple[str, str]]
) -> set[str]:
    """The member numbers that stand in an upper-case text. `places` are postcodes with their town."""
    tokens = [
        part
        for token in _TOKEN.findall(_LABELLED.sub(f" {_MARK} ", text))
        for part in ([token] if token in numbers else _WORD_AT_A_NUMBER.split(token))
    ]
    if len(set(tokens)) == 1:
        return {tokens[0]} if tokens[0] in numbers else set()
    found = set()
    for before, run, after in _runs(tokens):
        if after in _UNITS:
            run = run[:-1]
        if run and before == _MARK:
            labelled, *run = run
            found |= {next((each for each in (labelled, labelled.lstrip("0")) if each in numbers), "")}
        elif _OTHER_LABEL.fullmatch(before):
            continue
        # Unless it is labelled, a short number, a year, the amount or a postcode is no member number.
        run = [each for each in run if not _YEAR.fullmatch(each) and each != f"{amount_eur.normalize():f}"]
        # Digits in groups, as in an IBAN or a phone number, are one number.
        if all(each in numbers and len(each) > 2 and (each, after) not in places for each in run):
            found.update(run)
    return found - {""}


def _runs(tokens: list[str]) -> Iterator[tuple[str, list[str], str]]:
    """Each run of numbers between words, with the word before and the word after it."""
    words = [each for each in tokens if each not in ("NR", "NUMMER")]
    groups = [(kind, list(group)) for kind, group in groupby(words, _is_number)]
    for index, (is_number, run) in enumerate(groups):
        if is_number:
            before = groups[index - 1][1][-1] if index else ""
            yield before, run, groups[index + 1][1][0] if index + 1 < len(groups) else ""


def _is_number(token: str) -> bool:
    """Dates and amounts with decimals count as words: they do not join the numbers beside them."""
    return bool(re.search("[0-9]", token)) and not re.fullmatch(r"[0-9]+([.,/:][0-9]+)+|Q[1-4]\S*", token)
