"""Turns the bytes of a user's text file into text, whichever program saved it."""

import codecs
import re
import unicodedata

from django.utils.translation import gettext as _

from core.errors import BadFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")  # the likeliest first
_GERMAN = "äöüßÄÖÜ"
_LETTERS = "áàâãåçéèêëíìîïñóòôøúùûýčćďđěłńňőřśšťűůźżžășşţ"
_SIGNS = "€§°²³„“”‚‘’«»–—…·×´\xa0"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SAMPLE = 65_536


def decode(name: str, content: bytes) -> str:
    """The text without a byte-order mark. Refuses what is not text, and a code page that is in doubt."""
    declared = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    codec = declared or _unmarked_utf16(content[:_SAMPLE])
    sample = content[:_SAMPLE].decode(codec or "latin-1", "replace")
    if control := _CONTROL.search(sample):
        if len(_CONTROL.findall(sample)) > sample.count("\n"):
            raise BadFile(name, "", _("This is not a text file or a workbook."))
        raise _has_control(name, sample, control.start())
    try:
        text = content.decode(codec or "utf-8")
    except UnicodeDecodeError as fault:
        # Umlauts in UTF-8 beside bytes that are not: no single encoding reads all of it.
        if codec or re.search(rb"\xc3[\x84\x96\x9c\x9f\xa4\xb6\xbc]", content):
            cause = _("The text is cut off or mixes encodings. Save the file again as UTF-8.")
            raise BadFile(name, _line(content, fault.start), cause) from None
        text = content.decode(_code_page(name, content))
    if "\0" in text:
        raise _has_control(name, text, text.index("\0"))
    # DOS programs end a file with Ctrl-Z; macOS writes an umlaut as a letter and its dots.
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _has_control(name: str, text: str, position: int) -> BadFile:
    cause = _("There is a control character (U+%(code)s). Remove it, or export the file again.")
    return BadFile(
        name, _line(text[:position].encode(), None), cause % {"code": f"{ord(text[position]):04X}"}
    )


def _line(content: bytes, position: int | None) -> str:
    breaks = content.count(b"\n", 0, position) or content.count(b"\r", 0, position)
    return _("line %(number)d") % {"number": breaks + 1}


def _unmarked_utf16(sample: bytes) -> str | None:
    for codec, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return codec
    return None


def _code_page(name: str, content: bytes) -> str:
    """The code page in which the words beyond ASCII look most like names and German."""
    words = [
        word for word in dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", content)) if not word.isascii()
    ]
    odd, german = {}, {}
    for page in _CODE_PAGES:
        texts = [word.decode(page, "replace") for word in words]
        if not any("\ufffd" in text for text in texts):
            odd[page] = [word for word, text in zip(words, texts, strict=True) if _looks_odd(text)]
            german[page] = sum(letter in _GERMAN for text in texts for letter in text)
    fewest = min(map(len, odd.values()))
    best, *rivals = (page for page in odd if len(odd[page]) == fewest)
    other = next((page for page in rivals if german[page] > german[best]), None)
    if other:
        word = next(word for word in words if word.decode(best) != word.decode(other))
        cause = _("The encoding is unclear: is it “%(one)s” or “%(other)s”? Save the file as UTF-8.")
        raise BadFile(
            name,
            _line(content, content.find(word)),
            cause % {"one": word.decode(best)[:60], "other": word.decode(other)[:60]},
        )
    if fewest > len(words) / 4:
        cause = _("The encoding is not known. Save the file as UTF-8.")
        raise BadFile(name, _line(content, content.find(odd[best][0])), cause)
    return best


def _looks_odd(word: str) -> bool:
    if len(word) > 3 and not any(map(str.isascii, word)):
        return True  # another script, such as Cyrillic
    for position, character in enumerate(word):
        if character.isascii():
            continue
        before, after = word[position - 1 : position], word[position + 1 : position + 2]
        if character in _GERMAN or character.lower() in _LETTERS:
            if (character.isupper() and before.islower()) or (character == "ß" and not before):
                return True
        elif character not in _SIGNS or (before.isalpha() and after.isalpha() and character not in "’´–\xa0"):
            return True
    return False
