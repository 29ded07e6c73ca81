from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.utils import timezone
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Id, Ref
from api.serializers import ByCommunity, Filters, Stored, Strict
from api.views import Rows, file_route, operation
from core import filestore, limits
from core.background import after_commit
from core.downloads import attachment
from eda import exchange, reconciliation, sending, staffwork
from eda.codes import explain
from eda.composing import ask_again
from eda.models import Conversation, Difference, Message, Process
from members.models import Community, Member
from membership.models import GridRequest
from meteringpoints.models import MeteringPoint


class ResponseCodeSerializer(Strict):
    code = serializers.IntegerField()
    meaning = serializers.CharField()
    advice = serializers.CharField()


class ResponseCodes(serializers.ListSerializer):
    child = ResponseCodeSerializer()

    def to_representation(self, data: list[int]) -> list[dict]:  # type: ignore[override]
        return super().to_representation(explain(data))


class ConversationSerializer(Stored):
    codes = ResponseCodes()

    class Meta:
        model = Conversation
        exclude = ["approval_code", "is_repeat"]


class ConversationFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    point = Ref(MeteringPoint)
    process = serializers.ChoiceField(Process.choices)
    state = serializers.ChoiceField(Conversation.State.choices)


class OfCommunity(Strict):
    community = Ref(Community)


class Repetition(Strict):
    request = Id(GridRequest, help_text="The grid request.")
    code = serializers.CharField(max_length=35, default="", help_text="Registers with the member's code.")


class Conversations(Rows):
    """Each run of an EDA process, with the state that its messages come to."""

    queryset = Conversation.objects.select_related("community", "member", "point")
    serializer_class = ConversationSerializer
    filters = ConversationFilters

    @operation(Repetition, detail=False)
    def ask(self, request: GridRequest, code: str) -> Response:
        """Start a new conversation for a grid request that is due or unanswered."""
        return self.shown(ask_again(request, timezone.now(), code))

    @operation(OfCommunity, {204: None}, detail=False)
    def ask_for_list(self, community: Community) -> Response:
        """Ask the community's grid operators for their lists of points."""
        staffwork.ask_for_list(community, timezone.now())
        return Response(status=204)

    @operation()
    def mark_entered(self, conversation: Conversation) -> Response:
        """Staff have asked for the data in the EDA portal."""
        staffwork.mark_entered(conversation)
        return self.shown(conversation)

    @operation()
    def put_away(self, conversation: Conversation) -> Response:
        """It no longer waits for staff."""
        staffwork.put_away(conversation)
        return self.shown(conversation)


class MessageSerializer(Stored):
    codes = ResponseCodes()

    class Meta:
        model = Message
        exclude = ["expires_at"]


class MessageFilters(Filters):
    community = Ref(Community)
    conversation = serializers.IntegerField(min_value=1, max_value=10**18)
    state = serializers.ChoiceField(Message.State.choices)
    is_incoming = serializers.BooleanField()


class MessageUpload(Strict):
    file = serializers.FileField()


class ReceivedSerializer(Strict):
    processed = serializers.IntegerField()
    repeated = serializers.IntegerField()
    set_aside = serializers.IntegerField()
    problems = serializers.ListField(child=serializers.CharField())


class HandedOver(Strict):
    messages = MessageSerializer(many=True)


class Messages(Rows):
    """Every EDA message that came or goes."""

    queryset = Message.objects.select_related("community")
    serializer_class = MessageSerializer
    filters = MessageFilters
    for_operator = ("exchange",)

    @file_route("application/octet-stream")
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The message as it is stored."""
        message = self.get_object()
        return attachment(filestore.read(message.sha256), message.file_name)

    @operation(MessageUpload, ReceivedSerializer, detail=False, parser_classes=[MultiPartParser])
    def upload(self, file: UploadedFile) -> Response:
        """Store and act on a message, or a zip of them."""
        name, within = str(file.name), self.scope.community_ids
        limits.check_size(name, file.size or 0)
        return Response(
            ReceivedSerializer(exchange.receive(name, file.read(), timezone.now(), within=within)).data
        )

    @operation(OfCommunity, HandedOver, detail=False)
    def take(self, community: Community) -> Response:
        """The messages that can go out now. They count as sent: fetch each one's file and pass it on."""
        return Response(HandedOver({"messages": sending.take(community, timezone.now())}).data)

    @operation(None, {202: None}, detail=False)
    def exchange(self) -> Response:
        """Fetch and send through folders and mailboxes, in the background."""
        after_commit("nightly.tasks.exchange_messages", slow=True)
        return Response(status=202)

    @operation()
    def retry(self, message: Message) -> Response:
        """Act again on a message that was set aside."""
        exchange.retry(message, timezone.now())
        return self.shown(message)

    @operation()
    def put_away(self, message: Message) -> Response:
        """A message that was set aside no longer waits for staff."""
        staffwork.dismiss(message)
        return self.shown(message)


class DifferenceSerializer(Stored):
    class Meta:
        model = Difference
        fields = ["id", "community", "point_number", "kind", "first_day", "last_day", "ours", "theirs"]


class Differences(Rows):
    """Where the grid operator's latest list of points and our participations disagree."""

    queryset = Difference.objects.select_related("community")
    serializer_class = DifferenceSerializer
    filters = ByCommunity

    @operation(None, {204: None})
    def adopt(self, difference: Difference) -> Response:
        """Change the participation to what the grid operator lists."""
        reconciliation.adopt(difference, today=self.today)
        return Response(status=204)
