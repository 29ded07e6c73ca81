from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ScopedAdmin
from backoffice.site.pages import Menu, Section
from eda.models import Connection, Version
from eda.transports.mailbox import has_password


@admin.register(Connection)
class ConnectionAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 60, "cable")
    list_display = ["community", "transport", "address"]
    list_select_related = ["community"]
    readonly_fields = ["password"]
    fieldsets = [
        (None, {"fields": ["community", "transport"]}),
        (
            _("Only for a mailbox"),
            {
                "fields": [
                    "address",
                    "user",
                    "password",
                    ("imap_host", "imap_port"),
                    ("smtp_host", "smtp_port"),
                    "daily_limit",
                ]
            },
        ),
    ]

    @admin.display(description=_("password of the mailbox"))
    def password(self, connection: Connection) -> str:
        if not connection.pk:
            return gettext("It comes from an environment variable, whose name shows here after saving.")
        if has_password(connection):
            text = gettext("It is set in the environment variable %(name)s.")
        else:
            text = gettext("The mailbox's password is missing. Set the environment variable %(name)s.")
        return text % {"name": connection.password_variable}


@admin.register(Version)
class VersionAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 61, "schema")
    list_display = ["process", "first_day", "process_version", "schema_set", "schema_version"]
