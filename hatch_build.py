"""Puts templates, static files and the compiled catalogue into the wheel, under `config/assets`."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        # The project cannot be imported while it is being built.
        compile_catalogue = runpy.run_path(str(root / "config/catalogue.py"))["compile_catalogue"]
        for path in (root / "templates", root / "static", compile_catalogue(root / "locale")):
            build_data["force_include"][str(path)] = f"config/assets/{path.relative_to(root).as_posix()}"
