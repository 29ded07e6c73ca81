import errno
import os

import msgspec
from celery import Celery, signals
from django.apps import AppConfig
from django.db.backends.signals import connection_created

from tests.faults.rig.tripwire import FOLDER, tripwire


class Rig(AppConfig):
    name = "tests.faults.rig"

    def ready(self):
        from invoices import pdf

        # Typesetting would take most of the time. These bytes, too, follow from the snapshot alone.
        pdf.render_pdf = lambda content: b"%PDF " + msgspec.json.encode(content)
        os.fsync = unless_disk_is_full(os.fsync)
        Celery.send_task = twice_if_asked(Celery.send_task)
        connection_created.connect(watch_statements)
        signals.task_prerun.connect(name_the_work)


def unless_disk_is_full(fsync):
    def checked(file):
        if (FOLDER / "disk-full").exists():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(file)

    return checked


def twice_if_asked(send_task):
    def send(*arguments, **options):
        if (FOLDER / "tasks-twice").exists():
            send_task(*arguments, **options)
        return send_task(*arguments, **options)

    return send


def watch_statements(connection, **details):
    if tripwire not in connection.execute_wrappers:
        connection.execute_wrappers.append(tripwire)


def name_the_work(task, args, **details):
    from nightly.models import Part

    tripwire.work = None
    is_part = task.name == "nightly.tasks.do_part"
    step = is_part and Part.objects.filter(pk=args[0]).values_list("step", flat=True).first()
    tripwire.work = f"step {step}" if step else task.name
