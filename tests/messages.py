"""Holds the German catalogue against the texts in the code: `python -m tests.messages [--prune]`."""

import argparse
import ast
import io
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import django
from babel.messages import pofile
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
# It rewords or translates texts of Django and other libraries, so our code need not use its entries.
LIBRARIES = "libraries.po"

_FUNCTION = re.compile(r"(?P<plural>n)?(?P<context>p)?gettext(_lazy|_noop)?|_")
_LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(n?p?gettext|_)\(({_LITERAL}(?:, *{_LITERAL})*)")
_ENTRY = re.compile(
    r'(?:^#.*\n)*(?:^msgctxt .*\n(?:".*\n)*)?^msgid .*\n(?:(?:"|msgid_plural|msgstr).*\n)*\n*', re.MULTILINE
)
_PLACEHOLDER = re.compile(r"%\(\w+\)[-#0-9.]*[a-z]|%[sd]|\{\w+\}")


@dataclass(frozen=True)
class Text:
    msgid: str
    plural: str | None = None
    context: str | None = None

    def __str__(self):
        plural = f" / {self.plural!r}" if self.plural else ""
        return f"{self.msgid!r}{plural}" + (f" (context {self.context!r})" if self.context else "")


@dataclass(frozen=True)
class Entry:
    path: Path
    span: tuple[int, int]
    text: Text
    translations: tuple[str, ...]


def _text_of(function, arguments):
    """What a call asks to have translated, if it is a gettext call on literal strings."""
    if not (kind := _FUNCTION.fullmatch(function)):
        return None
    names = ["context"] * bool(kind["context"]) + ["msgid"] + ["plural"] * bool(kind["plural"])
    found = {name: value for name, value in zip(names, arguments, strict=False) if isinstance(value, str)}
    return Text(**found) if len(found) == len(names) else None


def _calls(path):
    source = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        for function, arguments in _TEMPLATE_CALL.findall(templatize(source, origin=str(path))):
            yield function, ast.literal_eval(f"[{arguments}]")
        return
    for node in ast.walk(ast.parse(source, path)):
        if isinstance(node, ast.Call):
            function = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
            yield function, [each.value if isinstance(each, ast.Constant) else None for each in node.args]


def used_texts(root):
    """Each text, with the first file that uses it."""
    apps = [marker.parent for marker in root.glob("*/__init__.py") if marker.parent.name != "tests"]
    paths = [path for app in apps for path in app.rglob("*.py")]
    for folder in (root, *apps):
        paths += [path for path in folder.glob("templates/**/*") if path.suffix in (".html", ".txt", ".svg")]
    texts = {}
    for path in sorted(paths):
        for function, arguments in _calls(path):
            if text := _text_of(function, arguments):
                texts.setdefault(text, path)
    return texts


def _read(path):
    return path.read_text(encoding="utf-8").rstrip() + "\n"


def entries(root):
    for path in sorted(root.glob("locale/de/*.po"), key=lambda path: (path.name != "base.po", path.name)):
        for block in _ENTRY.finditer(_read(path)):
            for message in pofile.read_po(io.StringIO(block[0]), locale="de", abort_invalid=True):
                if message.pluralizable:
                    yield Entry(path, block.span(), Text(*message.id, message.context), tuple(message.string))
                elif message.id:
                    yield Entry(
                        path, block.span(), Text(message.id, None, message.context), (message.string,)
                    )


def _surplus(known, used):
    """The entries that can go, each with the reason."""
    first = {}
    for entry in known:
        if entry.text not in used and entry.path.name != LIBRARIES:
            yield entry, "unused"
        elif (other := first.setdefault((entry.text.context, entry.text.msgid), entry)) is not entry:
            yield entry, f"doubled (also in {other.path.name})"


def _placeholders(*texts):
    return {name for text in texts for name in _PLACEHOLDER.findall(text or "")}


def problems(root=ROOT):
    """Pairs of a file and what is wrong with it."""
    used, known = used_texts(root), list(entries(root))
    translated = {entry.text for entry in known if all(entry.translations)}
    found = [(path, f"missing: {text}") for text, path in used.items() if text not in translated]
    found += [(entry.path, f"{reason}: {entry.text}") for entry, reason in _surplus(known, used)]
    found += [
        (entry.path, f"placeholders differ: {entry.text}")
        for entry in known
        if all(entry.translations)
        and _placeholders(entry.text.msgid, entry.text.plural) != _placeholders(*entry.translations)
    ]
    return [(path.relative_to(root).as_posix(), problem) for path, problem in found]


def prune(root=ROOT):
    for entry, _reason in reversed(list(_surplus(list(entries(root)), used_texts(root)))):
        content, (start, end) = _read(entry.path), entry.span
        entry.path.write_text((content[:start] + content[end:]).rstrip() + "\n", encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.messages", description=__doc__)
    parser.add_argument("--prune", action="store_true", help="remove unused entries and later duplicates")
    settings.configure()
    django.setup()
    if parser.parse_args().prune:
        prune()
    found = problems()
    for path in sorted({path for path, _problem in found}):
        print(path, *(problem for where, problem in found if where == path), sep="\n  ")
    print(f"{len(found)} problems")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
