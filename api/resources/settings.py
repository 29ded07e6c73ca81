from django.http import Http404
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Cleaned
from api.resources.parties import Party
from api.serializers import Stored
from api.views import Resource
from banking.models import BankSettings
from core.identifiers import clean_iban
from members.models import Operator


class OperatorSerializer(Party):
    fixed = ("staff_need_totp",)  # Like operators' log-ins, it is left to the admin.

    class Meta:
        model = Operator
        exclude = ["id"]


class BankSettingsSerializer(Stored):
    provider_iban = Cleaned(clean_iban, required=False, allow_blank=True)

    class Meta:
        model = BankSettings
        exclude = ["id"]


class Settings(Resource):
    for_operator = ("change_operator", "bank", "change_bank")

    @action(detail=False, serializer_class=OperatorSerializer)
    def operator(self, request: Request) -> Response:
        """Who runs the installation, and the rules for joining and for the night."""
        if not (operator := Operator.objects.first()):
            raise Http404
        return Response(self.get_serializer(operator).data)

    @operator.mapping.patch
    def change_operator(self, request: Request) -> Response:
        """The first change creates the operator, and so needs a name and an address."""
        return self._change(Operator.objects.first() or Operator())

    @action(detail=False, serializer_class=BankSettingsSerializer)
    def bank(self, request: Request) -> Response:
        """The rules for direct debits, payouts and low credit."""
        return Response(self.get_serializer(BankSettings.load()).data)

    @bank.mapping.patch
    def change_bank(self, request: Request) -> Response:
        """Change the rules for direct debits, payouts and low credit."""
        return self._change(BankSettings.load())

    def _change(self, row: Operator | BankSettings) -> Response:
        serializer = self.get_serializer(row, data=self.request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        serializer.save()
        return Response(serializer.data)
