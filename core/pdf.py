"""Turns a template into a PDF. WeasyPrint is slow to import, so that waits for the first one."""

import atexit
import contextlib
import importlib
import io
import threading
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from core.errors import Refused

# All documents of a process share one Pango font map, which is not safe for threads.
_one_at_a_time = threading.Lock()


def require_pango() -> None:
    """Refuse, saying what to install, unless this machine can make PDFs."""
    try:
        # WeasyPrint prints advice of its own before it fails.
        with contextlib.redirect_stdout(io.StringIO()):
            importlib.import_module("weasyprint")
    except OSError:
        raise Refused(
            _("PDFs need the Pango library, which was not found. Install it and try again:")
            + "\n  Debian, Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
            + "\n  macOS: brew install pango"
            + "\n  Windows (MSYS2): pacman -S mingw-w64-ucrt-x86_64-pango"
        ) from None


def render(template_name: str, context: Mapping[str, Any]) -> bytes:
    """The template as a German PDF. The same input gives the same bytes."""
    with translation.override("de"):
        html = render_to_string(template_name, dict(context))
    with _one_at_a_time:
        fetcher, fonts, stylesheet = _resources()
        from weasyprint import HTML

        document = HTML(string=html, base_url=f"{_static_folder().as_uri()}/", url_fetcher=fetcher)
        return document.write_pdf(stylesheets=[stylesheet], font_config=fonts)


def _static_folder() -> Path:
    return (settings.ASSETS / "static").resolve()


@cache
def _resources() -> tuple[Any, Any, Any]:
    require_pango()
    from urllib.request import url2pathname

    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    class BundledOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url)
            path = Path(url2pathname(urlsplit(url).path))
            if url.startswith("file:///") and path.resolve().is_relative_to(_static_folder()):
                return super().fetch(path.as_uri())
            raise ValueError(f"A PDF uses bundled files only, not {url}")

    class LastingFonts(FontConfiguration):
        def __del__(self) -> None:
            """The inherited clean-up prints a traceback if it runs while Python unloads its modules."""

    fetcher, fonts = BundledOnly(), LastingFonts()
    atexit.register(FontConfiguration.__del__, fonts)
    stylesheet = CSS(filename=_static_folder() / "pdf/document.css", url_fetcher=fetcher, font_config=fonts)
    return fetcher, fonts, stylesheet
