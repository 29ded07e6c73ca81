from decimal import Decimal
from typing import IO, Any

import msgspec
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser

from core.limits import MEGABYTE

MOST_BYTES = MEGABYTE
MOST_DEPTH = 10


class ExactJSONParser(BaseParser):
    """An amount that is sent as a JSON number never becomes a float."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        content = stream.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise ParseError(
                _("A JSON body can have at most %(most)d MB.") % {"most": MOST_BYTES // MEGABYTE}
            )
        try:
            data = msgspec.json.Decoder(float_hook=Decimal).decode(content.removeprefix(b"\xef\xbb\xbf"))
            _check_depth(data)
        except (ValueError, ArithmeticError, RecursionError, msgspec.DecodeError) as fault:
            raise ParseError(_("The body is not valid JSON (%(cause)s).") % {"cause": fault}) from None
        return data


def _check_depth(data: object, depth: int = 0) -> None:
    if depth > MOST_DEPTH:
        raise ValueError(_("nested too deeply"))
    if isinstance(data, dict | list):
        for inner in data.values() if isinstance(data, dict) else data:
            _check_depth(inner, depth + 1)


class AlwaysJSON(DefaultContentNegotiation):
    """Whatever `Accept` says, so that a client that asks for a PDF still gets the PDF or the error."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type
