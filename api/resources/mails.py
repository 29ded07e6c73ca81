from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Ref
from api.serializers import Filters, Stored
from api.views import Rows, operation
from members.mail import retry
from members.models import Member
from members.outbox import Mail


class MailSerializer(Stored):
    body = serializers.SerializerMethodField(help_text="Null if it holds a personal link.")

    class Meta:
        model = Mail
        exclude = ["key", "attachments", "is_secret"]

    def get_body(self, mail: Mail) -> str | None:
        return None if mail.is_secret else mail.body


class MailFilters(Filters):
    member = Ref(Member)
    status = serializers.ChoiceField(Mail.Status.choices)


class Mails(Rows):
    """The outbox."""

    queryset = Mail.objects.select_related("member")
    serializer_class = MailSerializer
    filters = MailFilters

    @operation()
    def retry(self, mail: Mail) -> Response:
        """Send a waiting or failed mail now."""
        retry(mail)
        return self.shown(mail)
