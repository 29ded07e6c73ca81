import gettext as stdlib_gettext
from datetime import date

import pytest
from django.utils import dateformat, translation

from config.catalogue import compile_catalogue
from tests import messages


def test_the_catalogue_matches_the_code():
    assert messages.problems() == []


def test_our_german_comes_before_djangos():
    with translation.override("de"):
        assert translation.gettext("name") == "Name"
        assert dateformat.format(date(2026, 1, 2), "j. F Y") == "2. Jänner 2026"


def test_english_does_not_fall_back_to_german(english):
    assert translation.gettext("metering point") == "metering point"


@pytest.fixture
def project(tmp_path):
    def write(files):
        for name, content in {"app/__init__.py": "", **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path

    return write


def entry(msgid, german):
    return f'msgid "{msgid}"\nmsgstr "{german}"\n'


def test_every_form_of_a_call_is_found(project):
    root = project(
        {
            "app/a.py": 'f"{_(\'a\')}"; ngettext_lazy("b", "bs", n); pgettext("verb", "c"); _(name)',
            "templates/mail.txt": '{% translate "d" %}{% blocktranslate %}e {{ x }}{% endblocktranslate %}',
            "templates/a.html": "{% blocktranslate count n=1 %}f{% plural %}fs{% endblocktranslate %}",
        }
    )
    plain = {messages.Text(msgid) for msgid in ("a", "d", "e %(x)s")}
    others = {messages.Text("b", "bs"), messages.Text("f", "fs"), messages.Text("c", context="verb")}
    assert set(messages.used_texts(root)) == plain | others


def test_each_kind_of_problem_is_named_and_the_surplus_can_be_pruned(project):
    root = project(
        {
            "app/a.py": '_("day"); _("new"); _("in %(town)s")',
            "locale/de/base.po": entry("day", "Tag"),
            "locale/de/app.po": entry("old", "alt")
            + entry("in %(town)s", "in %(ort)s")
            + entry("day", "Tag"),
        }
    )
    real = {"missing: 'new'", "placeholders differ: 'in %(town)s'"}
    surplus = {"unused: 'old'", "doubled (also in base.po): 'day'"}
    assert {problem for _path, problem in messages.problems(root)} == real | surplus
    messages.prune(root)
    assert {problem for _path, problem in messages.problems(root)} == real


def test_the_catalogue_merges_all_areas_and_forgets_a_removed_one(project):
    locale = (
        project({"locale/de/a.po": entry("day", "Tag"), "locale/de/b.po": entry("fee", "Gebühr")}) / "locale"
    )

    def german():
        with compile_catalogue(locale).open("rb") as file:
            return list(map(stdlib_gettext.GNUTranslations(file).gettext, ["day", "fee"]))

    assert german() == ["Tag", "Gebühr"]
    (locale / "de/a.po").unlink()
    assert german() == ["day", "Gebühr"]
