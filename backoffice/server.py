"""The built-in web server, for one computer. It needs nothing that Windows or macOS lack."""

import contextlib
import os
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable

from django.conf import settings
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler, get_internal_wsgi_application
from django.utils.translation import gettext as _

from core.errors import Refused

HOST = "127.0.0.1"


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def add_port_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="default 8000; 0 takes a free one"
    )


def listen(port: int) -> ThreadedWSGIServer:
    try:
        # On Windows, reusing an address would mean sharing the port with whoever holds it.
        return ThreadedWSGIServer((HOST, port), WSGIRequestHandler, allow_reuse_address=os.name != "nt")
    except OSError as fault:
        raise Refused(
            _("Port %(port)d cannot be used: %(cause)s. Choose another with --port.")
            % {"port": port, "cause": fault.strerror}
        ) from None


def serve(server: ThreadedWSGIServer, say: Callable[[str], None]) -> None:
    """Answer requests until Ctrl-C."""
    server.set_app(get_internal_wsgi_application())
    url = f"http://{HOST}:{server.server_port}/"
    if not os.environ.get("SITE_URL"):
        settings.SITE_URL = url.rstrip("/")  # so that mailed links lead to this port
    with contextlib.suppress(KeyboardInterrupt):
        say(_("Teilstrom is running at %(url)s (Ctrl-C stops it).") % {"url": url})
        server.serve_forever()
