"""Merges `locale/de/*.po`, one file per area, into the one catalogue that gettext reads."""

import io
import os
from pathlib import Path


def compile_catalogue(locale_folder: Path) -> Path:
    """Return the compiled catalogue, rebuilt first if a source is newer."""
    sources = sorted((locale_folder / "de").glob("*.po"))
    target = locale_folder / "de" / "LC_MESSAGES" / "django.mo"
    inputs = [*sources, locale_folder / "de"]  # The folder's own time shows that a source was removed.
    if target.exists() and all(path.stat().st_mtime < target.stat().st_mtime for path in inputs):
        return target

    from babel.messages import Catalog, mofile, pofile

    merged = Catalog(locale="de", fuzzy=False)
    for source in sources:
        for message in pofile.read_po(io.BytesIO(source.read_bytes()), locale="de", abort_invalid=True):
            if message.id:
                merged[message.id] = message
    target.parent.mkdir(exist_ok=True)
    draft = target.with_suffix(f".{os.getpid()}.mo")
    with draft.open("wb") as file:
        mofile.write_mo(file, merged)
    return draft.replace(target)
