"""How a command sends what is due, and says what came of it."""

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from members.mail import Mail, send_due


def send_and_report(command: commands.Command) -> None:
    outcomes = send_due(timezone.now())
    if count := outcomes[Mail.Status.SENT]:
        if settings.EMAIL_BACKEND.endswith("FileBackend"):
            text = _("Mails written to %(folder)s, since EMAIL_URL is not set: %(count)d.")
        else:
            text = _("Mails sent: %(count)d.")
        command.say(text % {"count": count, "folder": settings.EMAIL_FILE_PATH})
    if outcomes.total() > count:
        command.say(_("Not every mail could be sent. `teilstrom send_mails` lists them and tries again."))
