"""The `teilstrom` entry point."""

import os
import sys
import textwrap

# The help lists these first, in the order in which a newcomer needs them.
_IN_ORDER_OF_USE = (
    "demo", "migrate", "load", "import_members", "import_energy", "settle", "close_month", "export",
    "verify", "serve",
)  # fmt: skip
_INTERRUPTED = 130


def main() -> None:
    try:
        _run(sys.argv[1:])
    except KeyboardInterrupt:
        print("\nInterrupted. It is safe to run the command again.", file=sys.stderr)
        sys.exit(_INTERRUPTED)


def _run(arguments: list[str]) -> None:
    if arguments in (["--version"], ["version"]):
        from importlib.metadata import version

        print(f"teilstrom {version('teilstrom')}")
        return

    from django.core.management import execute_from_command_line
    from django.db import DatabaseError

    from config import environment

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        if arguments[:1] == ["demo"]:
            environment.enter_demo()
        if arguments in ([], ["--help"], ["-h"], ["help"]):
            print(_overview())
        else:
            execute_from_command_line(["teilstrom", *arguments])
    except (environment.BadSetting, DatabaseError, OSError) as fault:
        if "--traceback" in arguments:
            raise
        sys.exit(f"The database cannot be used: {fault}" if isinstance(fault, DatabaseError) else str(fault))


def own_commands() -> dict[str, str]:
    """Each command's help text, without those that libraries bring."""
    from django.core.management import get_commands, load_command_class

    from core.commands import Command

    found = {
        name: load_command_class(app, name)
        for name, app in sorted(get_commands().items())
        if not app.startswith("django.")
    }
    ours = [name for name, command in found.items() if isinstance(command, Command)]
    return {name: found[name].help for name in (*_IN_ORDER_OF_USE, *ours)}


def _overview() -> str:
    import django
    from django.conf import settings

    django.setup()
    ours = own_commands()
    indent = max(map(len, ours)) + 4
    commands = [
        textwrap.fill(
            text,
            width=100,
            initial_indent=f"  {name}".ljust(indent),
            subsequent_indent=" " * indent,
        )
        for name, text in ours.items()
    ]
    return "\n".join(
        [
            "Teilstrom bills Austrian energy communities. New here? Try `teilstrom demo`.",
            "\nUsage: teilstrom COMMAND [OPTIONS]\n",
            *commands,
            "\n`teilstrom COMMAND --help` explains a command, and `teilstrom --version` names this version.",
            "Django's commands, such as createsuperuser, work too: `teilstrom help --commands` lists all.",
            f"Data folder (TEILSTROM_HOME): {settings.TEILSTROM_HOME}",
        ]
    )
