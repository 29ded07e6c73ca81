import re
import socket
from urllib.request import ProxyHandler, build_opener

import pytest

from config import cli, environment
from tests import process


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    return home, process.run(home, "migrate")


def test_migrate_names_the_folder_and_the_set_up_code_and_makes_the_exchange_folders(migrated):
    home, done = migrated
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (0, "", 2)
    assert all((home / folder).is_dir() for folder in ("eda/inbox", "eda/outbox", "bank/inbox"))


def test_serve_answers_with_the_set_up_and_its_stylesheet(migrated):
    fetch = build_opener(ProxyHandler({})).open
    with process.start(migrated[0], "serve", "--port", 0) as server:
        try:
            assert "/admin/start/ with the code" in server.stderr.readline()
            url = re.search(r"http://127.0.0.1:\d+", server.stderr.readline())[0]
            with fetch(f"{url}/admin/", timeout=60) as page:
                stylesheet = re.search(r'href="(/static/[^"]+\.css)"', page.read().decode())[1]
                assert "/admin/start/" in page.url
            with fetch(url + stylesheet, timeout=60) as file:
                assert file.headers.get_content_type() == "text/css"
        finally:
            server.terminate()


def test_a_taken_port_gets_a_message(teilstrom):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = teilstrom("serve", "--port", taken.getsockname()[1])
    assert done.status == 1
    assert "Choose another with --port" in done.err


def test_the_help_starts_with_our_commands(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["teilstrom", "--help"])
    cli.main()
    assert re.findall(r"^  (\w+)", capsys.readouterr().out, re.MULTILINE)[:3] == ["demo", "migrate", "load"]


def test_the_help_leaves_out_the_commands_of_libraries():
    assert {"backup", "auditlogflush", "generateschema"} & cli.own_commands().keys() == {"backup"}


def test_the_version(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["teilstrom", "--version"])
    cli.main()
    assert re.fullmatch(r"teilstrom \d+\.\d+\.\d+\n", capsys.readouterr().out)


def test_ctrl_c_ends_with_a_message(monkeypatch, capsys):
    def interrupt(arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("sys.argv", ["teilstrom", "settle"])
    monkeypatch.setattr("django.core.management.execute_from_command_line", interrupt)
    with pytest.raises(SystemExit, match="130"):
        cli.main()
    assert "Interrupted" in capsys.readouterr().err


@pytest.mark.parametrize(
    "url", ["nonsense", "mysql://me:secret@127.0.0.1/a", "postgres://me:secret@127.0.0.1:x/a", "postgres://"]
)
def test_a_bad_database_url_is_refused_without_showing_its_password(url):
    with pytest.raises(environment.BadSetting, match="DATABASE_URL must look like") as refusal:
        environment.postgres_database(url)
    assert "secret" not in str(refusal.value)


def test_an_unreachable_database_gets_a_message(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = process.run(
            tmp_path, "migrate", DATABASE_URL=f"postgresql://127.0.0.1:{deaf.getsockname()[1]}/a"
        )
    assert done.returncode == 1
    assert "The database cannot be used" in done.stderr


def test_a_home_that_cannot_be_made_gets_a_message(tmp_path):
    (tmp_path / "file").touch()
    done = process.run(tmp_path / "file" / "home", "migrate")
    assert done.returncode == 1
    assert "Set TEILSTROM_HOME" in done.stderr
