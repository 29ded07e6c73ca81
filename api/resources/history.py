from auditlog.models import LogEntry
from rest_framework import serializers

from api.fields import Ref
from api.serializers import Filters, Strict
from api.views import Rows
from members.models import Member
from staff.changes import changes_of


class ChangeSerializer(Strict):
    id = serializers.IntegerField()
    at = serializers.DateTimeField(source="timestamp")
    by = serializers.CharField(
        source="actor_email", allow_null=True, help_text="Null: the night or a command."
    )
    action = serializers.SerializerMethodField(help_text="`create`, `update` or `delete`.")
    model = serializers.CharField(source="content_type.model")
    row = serializers.CharField(source="object_repr")
    changes = serializers.DictField(allow_null=True, help_text="By field, the stored value before and after.")

    def get_action(self, change: LogEntry) -> str:
        return {LogEntry.Action.CREATE: "create", LogEntry.Action.DELETE: "delete"}.get(
            change.action, "update"
        )


class ChangeFilters(Filters):
    model = serializers.CharField(source="content_type__model", help_text="Such as `sheet`.")
    member = Ref(Member, source="pk__in", help_text="With their participations, requests and mandates.")

    def validate_member(self, member: Member) -> object:
        return changes_of(member, self.context["view"].scope).values("pk")


class History(Rows):
    """Who has changed what, and when."""

    queryset = LogEntry.objects.select_related("content_type")
    serializer_class = ChangeSerializer
    filters = ChangeFilters
