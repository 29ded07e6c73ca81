"""Gives a file to a reader, and fails on anything but a result or a clear refusal that stored nothing."""

import signal
from contextlib import contextmanager
from unittest.mock import patch

from django.db import connection, transaction

from core.inputs import InputFile, archive_members
from eda.models import Message
from tests.fuzz.readers import NAME

HANG_SECONDS = 20  # of CPU time
LONGEST_LINE = 1_000


class Hang(BaseException):
    """No `Exception`, so that no reader catches it."""


class Judge:
    """Make it once the database holds what the files refer to. Each trial is rolled back."""

    def __init__(self):
        self._before = _stored()

    def refusals(self, reader, content):
        statements = set()

        def note(execute, sql, *rest):
            statements.add(sql.split(maxsplit=1)[0])
            return execute(sql, *rest)

        with transaction.atomic():
            # EDA sets a message aside whatever goes wrong with it, and logs what it did not expect.
            with (
                _hang_guard(),
                connection.execute_wrapper(note),
                patch("eda.incoming.logger.exception", _again),
            ):
                refusals = [str(each) for each in reader(content)]
            if statements & {"INSERT", "UPDATE", "DELETE"}:
                connection.check_constraints()
                if refusals and not _is_archive(content):
                    assert _stored() == self._before, "a refused file was stored in part"
            transaction.set_rollback(True)
        for refusal in refusals:
            assert refusal.startswith(NAME), f"the refusal names no file: {refusal[:200]}"
            lines = refusal.split("\n")
            assert len(lines[0]) > len(NAME) + 10, f"the refusal names no cause: {refusal}"
            assert max(map(len, lines)) <= LONGEST_LINE, f"the refusal is too long: {refusal[:200]}"
            assert not {"\0", "\x1b"} & set(refusal), f"the refusal has control characters: {refusal[:200]!r}"
        return refusals


def _again(*_arguments):
    raise


def _is_archive(content):
    """Each file of an archive stands for itself, so some may be stored."""
    try:
        return bool(archive_members(InputFile.of(NAME, content), content))
    except Exception:
        return False


def _stored():
    """All rows but EDA's messages, which are kept even if they are refused."""
    rows = {}
    with connection.cursor() as cursor:
        for table in set(connection.introspection.table_names(cursor)) - {Message._meta.db_table}:
            cursor.execute(f'SELECT * FROM "{table}"')
            rows[table] = sorted(map(repr, cursor.fetchall()))
    return rows


@contextmanager
def _hang_guard():
    def stop(*_arguments):
        raise Hang

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
