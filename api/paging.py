"""Lists come in pages, oldest row first. Rows that are added meanwhile neither shift nor repeat others."""

import re
from typing import Any

from rest_framework import exceptions, pagination
from rest_framework.request import Request

MOST_PAGE_SIZE = 1000


def bad_cursor() -> exceptions.ValidationError:
    return exceptions.ValidationError({"cursor": str(pagination.CursorPagination.invalid_cursor_message)})


class Pages(pagination.CursorPagination):
    ordering = "pk"
    page_size_query_param = "limit"
    max_page_size = MOST_PAGE_SIZE

    def decode_cursor(self, request: Request) -> pagination.Cursor | None:
        try:
            cursor = super().decode_cursor(request)
        except exceptions.NotFound:
            raise bad_cursor() from None
        if cursor and cursor.position is not None and not re.fullmatch(r"[0-9]{1,18}", str(cursor.position)):
            raise bad_cursor()
        return cursor

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []  # `Filters` declares and checks them.
