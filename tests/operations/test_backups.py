import shutil
import subprocess
import sys
import threading
import tracemalloc
from datetime import UTC, datetime

from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connections
from django.urls import reverse

from core import appendonly, filestore
from invoices.models import DocumentFile
from members.models import User
from nightly.models import Night, Part
from operations.backups import archive, files, restoring, saving
from tests import factories as f
from tests import process
from tests.billing.club import DAY
from tests.operations import books
from tests.services import needs_postgres

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def test_moves_to_sqlite_and_on_with_the_same_books(backup, new_database, tmp_path):
    """With TEST_DATABASE_URL from PostgreSQL to SQLite and back, otherwise from SQLite to SQLite."""
    expected, source = books.facts(), backup
    assert all(expected["exports"])
    assert expected["postings_are_protected"]
    for number, url in enumerate(dict.fromkeys(["", new_database])):
        home, again = tmp_path / f"moved-{number}", tmp_path / f"again-{number}.tar.gz"
        for arguments in (("restore", source), ("backup", again)):
            done = process.run(home, *arguments, DATABASE_URL=url)
            assert done.returncode == 0, done.stderr
        assert books.contents_of(again) == books.contents_of(backup)
        assert books.facts_of(home, DATABASE_URL=url) == expected
        source = again


LATER_MIGRATIONS = {
    "9998_later": """
        dependencies = [("nightly", OLD[-1])]
        operations = [
            migrations.RenameField("part", "step", "stage"),
            migrations.RunSQL("UPDATE nightly_part SET stage = 'later ' || stage"),
        ]
    """,
    "9999_squashed": """
        replaces = [("nightly", name) for name in [*OLD, "9998_later"]]
        steps = [import_module(f"later.{name}").Migration for _app, name in replaces]
        dependencies = [key for step in steps for key in step.dependencies if key[0] != "nightly"]
        operations = [operation for step in steps for operation in step.operations]
    """,
}


def test_a_later_release_restores_and_upgrades_it(backup, new_database, tmp_path):
    """That release has renamed a column, rewritten its values and squashed the app's migrations."""
    release = tmp_path / "release"
    shutil.copytree(process.MANAGE.parent / "nightly/migrations", release / "later")
    old = sorted(path.stem for path in release.glob("later/0*.py"))
    head = f"from importlib import import_module\nfrom django.db import migrations\nOLD = {old}\n"
    for name, body in LATER_MIGRATIONS.items():
        (release / f"later/{name}.py").write_text(f"{head}class Migration(migrations.Migration):{body}")
    (release / "its.py").write_text("from config.settings import *\nMIGRATION_MODULES = {'nightly': 'later'}")
    later = {"PYTHONPATH": str(release), "DJANGO_SETTINGS_MODULE": "its", "DATABASE_URL": new_database}

    for arguments in (("migrate",), ("restore", backup), ("backup", tmp_path / "again")):
        done = process.run(tmp_path / "upgraded", *arguments, **later)
        assert done.returncode == 0, done.stderr

    before, after = books.contents_of(backup), books.contents_of(tmp_path / "again")
    (part,) = after["tables/nightly_part/000001.jsonl"]
    assert part[after["tables"]["nightly_part"]["columns"].index("stage")] == "later fetch"
    assert after["tables/accounts_posting/000001.jsonl"] == before["tables/accounts_posting/000001.jsonl"]


def test_comes_from_a_pipe(backup):
    command = [sys.executable, process.MANAGE, "restore", "--check", "-"]
    done = subprocess.run(command, input=backup.read_bytes(), capture_output=True)
    assert (done.returncode, b"is intact" in done.stderr) == (0, True), done.stderr


def test_writes_to_standard_output(backup, teilstrom, capfdbinary, tmp_path):
    assert teilstrom("backup", "-").status == 0
    (tmp_path / "piped").write_bytes(capfdbinary.readouterr().out)
    assert books.contents_of(tmp_path / "piped") == books.contents_of(backup)


def test_people_log_in_again_and_no_id_returns(filled, start_anew, teilstrom, client, tmp_path):
    client.force_login(User.objects.get(is_staff=True))
    deleted = f.MemberFactory()
    last_id = deleted.pk
    deleted.delete()
    teilstrom("backup", tmp_path / "backup")
    home = start_anew()

    assert teilstrom("restore", tmp_path / "backup").status == 0
    assert f.MemberFactory().pk == last_id + 1
    assert not Session.objects.exists()
    assert (home / "secret-key").read_text() == "the invented key of the first installation"
    assert (home / "secret-key").stat().st_mode & 0o077 == (tmp_path / "backup").stat().st_mode & 0o077 == 0
    assert (home / "bank/inbox/Auszug März.csv").read_text() == "waiting"
    form = {"login": User.objects.get(is_staff=True).email, "password": books.PASSWORD}
    assert client.post(reverse("account_login"), form).url == reverse("mfa_authenticate")
    client.post(reverse("mfa_authenticate"), {"code": books.totp_code()})
    assert client.get("/admin/").status_code == 200


def test_an_installation_that_only_ran_by_itself_is_empty(backup, start_anew, teilstrom, client):
    start_anew()
    teilstrom("nightly")
    for path in ("/", "/admin/", "/mitglied-werden/", "/tarife/"):
        client.get(path, follow=True)
    assert Night.objects.exists()
    assert teilstrom("restore", backup).status == 0


def test_the_data_folder_may_stay_while_the_database_changes(backup, filled, teilstrom):
    appendonly.lift()
    pdf = filestore.path_of(DocumentFile.objects.first().sha256)
    call_command("flush", interactive=False)
    pdf.write_bytes(b"rotten")
    (filled / "bank/inbox/Auszug März.csv").write_text("another")
    assert "Auszug März.csv differs" in teilstrom("restore", backup).err
    (filled / "bank/inbox/Auszug März.csv").write_text("waiting")
    assert (teilstrom("restore", backup).status, teilstrom("verify").status) == (0, 0)


def test_an_altered_file_is_named_but_does_not_cost_the_backup(filled, teilstrom, tmp_path):
    pdf = filestore.path_of(DocumentFile.objects.first().sha256)
    pdf.write_bytes(b"rotten")
    done = teilstrom("backup", tmp_path)
    assert (done.status, f"{pdf} has been altered" in done.err) == (1, True)
    assert teilstrom("restore", "--check", *tmp_path.glob("teilstrom-20*.tar.gz")).status == 0


def test_packed_xml_does_not_count_as_altered(filled, teilstrom, tmp_path):
    filestore.store(b"<Document/>")
    assert teilstrom("backup", tmp_path).status == 0


def test_an_erasure_during_the_backup_leaves_none(filled, teilstrom, tmp_path, monkeypatch):
    sha256, listed = filestore.store(b"a declaration"), files.listed
    monkeypatch.setattr(files, "listed", lambda place: filestore.erase(sha256) or listed(place))
    assert "Run it again" in teilstrom("backup", tmp_path / "backup").err
    assert not list(tmp_path.glob("*backup*"))


@needs_postgres
def test_what_is_committed_meanwhile_is_left_out_whole(filled, tmp_path):
    def write():
        Part.objects.create(night=Night.objects.create(day=DAY, state="done"), step="bank")
        connections.close_all()

    def after_each_table(done, total):
        if done == 1:
            thread = threading.Thread(target=write)
            thread.start()
            thread.join()

    with (tmp_path / "backup").open("wb") as file:
        saving.back_up(file, now=NOW, progress=after_each_table)
    tables = books.contents_of(tmp_path / "backup")["tables"]
    assert (tables["nightly_night"]["rows"], tables["nightly_part"]["rows"]) == (1, 1)
    assert Night.objects.count() == 2


def test_memory_does_not_grow_with_rows_or_files(committing_db, start_anew, tmp_path, monkeypatch):
    """20 MB of rows and a file of 20 MB."""
    night = Night.objects.create(day=DAY)
    Part.objects.bulk_create(Part(night=night, step="bank", notes=["x" * 5000]) for _ in range(4000))
    filestore.store(bytes(20 * 2**20))
    growth = []

    def watch(done, total):
        if not tracemalloc.is_tracing():
            tracemalloc.start()  # only now, since loading the migrations is slow under it
        growth.append(tracemalloc.get_traced_memory()[1])

    with (tmp_path / "backup").open("w+b") as file:
        try:
            saving.back_up(file, now=NOW, progress=watch)
            watch(0, 0)
            tracemalloc.stop()
            start_anew()
            monkeypatch.setattr(restoring, "call_command", lambda *_args, **_options: None)
            restoring.restore(archive.Reader(file, "backup"), watch)
        finally:
            tracemalloc.stop()
    assert Part.objects.count() == 4000
    assert max(growth) < 12 * 2**20
