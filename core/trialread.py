"""Tries a workbook in a process of its own, with bounded memory and time.

calamine ends the process if it cannot allocate, and a damaged .xls file can keep it in a loop. This file
is also that process's script, so it imports nothing of ours.
"""

import io
import subprocess
import sys
from contextlib import suppress


def survives(content: bytes, most_bytes: int, most_seconds: int) -> bool:
    """Whether all sheets can be read within these bounds."""
    command = [sys.executable, "-P", __file__, str(most_bytes), str(most_seconds)]
    return subprocess.run(command, input=content, capture_output=True, check=False).returncode == 0


def _bound(most_bytes: int, most_seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        for limit, most in (
            (resource.RLIMIT_AS, most_bytes),
            (resource.RLIMIT_CPU, most_seconds),
            (resource.RLIMIT_CORE, 0),
        ):
            with suppress(ValueError, OSError):  # a lower limit is in force already
                resource.setrlimit(limit, (most, most))


def _read() -> None:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    with suppress(PasswordError):  # the caller will say so
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)


if __name__ == "__main__":
    _bound(*map(int, sys.argv[1:]))
    _read()
