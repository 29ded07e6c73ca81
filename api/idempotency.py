"""A write that is sent again under the same key gets the first answer and does nothing."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import datetime, timedelta

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import exceptions
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from api.models import Answer, Token

HEADER = "Idempotency-Key"
KEY_PATTERN = r"^[!-~]{1,200}$"
KEPT_FOR = timedelta(hours=24)


class KeyReused(exceptions.APIException):
    status_code = 422
    default_detail = gettext_lazy("This Idempotency-Key has been used for another request.")


def key_of(request: Request, *, required: bool = False) -> str:
    key = request.headers.get(HEADER)
    if (required or key is not None) and not re.fullmatch(KEY_PATTERN, key or ""):
        raise exceptions.ValidationError({HEADER: _("Send 1 to 200 ASCII characters without spaces.")})
    return key or ""


def once(request: Request, token: Token, work: Callable[[], Response], *, now: datetime) -> Response:
    """Do the work in one transaction. A request that fails changes nothing and leaves its key free."""
    # Reading the body comes first, so that a slow sender holds no lock.
    key, fingerprint = key_of(request), _fingerprint(request)
    Answer.objects.filter(given_at__lt=now - KEPT_FOR).delete()
    with transaction.atomic():
        if not key:
            return work()
        # A twin of this request waits here, on the unique key, until the first has ended.
        answer, is_new = Answer.objects.get_or_create(
            token=token, key=key, defaults={"fingerprint": fingerprint, "given_at": now}
        )
        if answer.fingerprint != fingerprint:
            raise KeyReused
        if not is_new:
            return Response(
                json.loads(answer.body or "null"), answer.status, headers={"Idempotent-Replayed": "true"}
            )
        response = work()
        answer.status, answer.body = response.status_code, JSONRenderer().render(response.data).decode()
        answer.save()
        return response


def _fingerprint(request: Request) -> str:
    """Of what was meant: the order of keys and the boundary of a form do not count."""
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.method, request.get_full_path(), data], sort_keys=True, default=_as_text)
    return hashlib.sha256(text.encode()).hexdigest()


def _as_text(value: object) -> str:
    if not isinstance(value, UploadedFile):
        return str(value)
    digest = hashlib.sha256()
    for chunk in value.chunks():
        digest.update(chunk)
    value.seek(0)
    return f"{value.name} {digest.hexdigest()}"
