import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import quote

import pytest

from core import pdf
from core.errors import Refused

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="30"><text y="20">Picture</text></svg>'


@pytest.fixture
def shows_picture(settings):
    source = '{% extends "pdf/base.html" %}{% block body %}<img src="{{ url }}">{% endblock %}'
    loaders = [
        ("django.template.loaders.locmem.Loader", {"test.html": source}),
        "django.template.loaders.filesystem.Loader",
    ]
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "APP_DIRS": False, "OPTIONS": {"loaders": loaders}}]

    def shows(url):
        document = pdf.render("test.html", {"url": url})
        return b"Picture" in subprocess.check_output(["pdftotext", "-", "-"], input=document)

    return shows


def test_shows_embedded_data(shows_picture):
    assert shows_picture(f"data:image/svg+xml,{quote(SVG)}")


def test_leaves_out_a_file_that_is_not_bundled(shows_picture, tmp_path):
    picture = tmp_path / "picture.svg"
    picture.write_text(SVG)
    assert not shows_picture(picture.as_uri())
    assert not shows_picture("%2e%2e/" * 20 + picture.as_posix().lstrip("/"))


def test_never_asks_a_server(shows_picture):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        shows_picture(f"http://127.0.0.1:{server.server_port}/picture.svg")
        server.shutdown()
    assert asked == []


def test_says_what_to_install_without_pango(monkeypatch, tmp_path, capsys):
    (tmp_path / "weasyprint.py").write_text("print('advice')\nraise OSError('cannot load library')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    with pytest.raises(Refused, match=r"(?s)Pango.*apt install.*brew install.*Windows"):
        pdf.require_pango()
    assert capsys.readouterr() == ("", "")
