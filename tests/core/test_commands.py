import io
from argparse import ArgumentTypeError
from datetime import date

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext

from core import commands
from core.days import Period
from core.errors import BadFile


class Probe(commands.Command):
    prints_rows = True
    needs_database = False

    def __init__(self, action):
        super().__init__()
        self.action = action

    def run(self, **options):
        self.action(self)


def refusal_of(command, *arguments):
    err = io.StringIO()
    with pytest.raises(SystemExit) as stop:
        call_command(command, *arguments, stderr=err)
    assert stop.value.code == 1
    return err.getvalue()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (BadFile("a.csv", "row 3", "no number"), "a.csv, row 3: no number\n"),
        (FileNotFoundError(2, "No such file", "a.csv"), "a.csv: No such file\n"),
        (OperationalError("locked"), "The database cannot be used: locked\n"),
    ],
)
def test_a_fault_becomes_a_message_and_status_one(fault, message):
    def fail(command):
        raise fault

    assert refusal_of(Probe(fail)) == message


def test_an_outdated_database_asks_for_migrate(db):
    MigrationRecorder(connection).migration_qs.filter(app="sessions").delete()
    command = Probe(print)
    command.needs_database = True
    assert "teilstrom migrate" in refusal_of(command)


def test_rows_go_to_standard_output_and_words_to_standard_error():
    def report(command):
        command.say("Done.")
        command.print_rows(["a"], [{"a": 1}])

    out, err = io.StringIO(), io.StringIO()
    call_command(Probe(report), "--format", "csv", stdout=out, stderr=err)
    assert (out.getvalue(), err.getvalue()) == ("a\r\n1\r\n", "Done.\n")


@pytest.mark.parametrize(("language", "word"), [("de_AT.UTF-8", "Zählpunkt"), ("C", "metering point")])
def test_a_command_speaks_the_language_of_the_terminal(monkeypatch, language, word):
    monkeypatch.setenv("LANGUAGE", language)
    said = []
    call_command(Probe(lambda command: said.append(gettext("metering point"))))
    assert said == [word]


def test_months_and_days_are_read():
    assert commands.month_argument("2026-12") == Period(date(2026, 12, 1), date(2027, 1, 1))
    assert commands.day_argument("2024-02-29") == date(2024, 2, 29)


@pytest.mark.parametrize("text", ["2026-13", "2026-02-30", "0001-01-01", "Jänner", ""])
@pytest.mark.parametrize("read", [commands.month_argument, commands.day_argument])
def test_impossible_months_and_days_are_refused(read, text):
    with pytest.raises(ArgumentTypeError):
        read(text)
