from allauth.mfa.models import Authenticator
from django.http import HttpRequest

from members.models import Operator
from staff.scope import Scope


def scope_of(request: HttpRequest) -> Scope:
    if "_scope" not in vars(request):
        vars(request)["_scope"] = Scope.of(request.user)
    return vars(request)["_scope"]


def lacks_second_factor(request: HttpRequest) -> bool:
    return (
        Operator.objects.filter(staff_need_totp=True).exists()
        and not Authenticator.objects.filter(user=request.user.pk, type=Authenticator.Type.TOTP).exists()
    )
