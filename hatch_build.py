"""Put the notebooks and the data into the wheel. An editable install reads the checkout instead."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        for path in [*root.glob("notebooks/**/*.ipynb"), *root.glob("data/**/*")]:
            place = path.relative_to(root)
            if path.is_file() and not any(part.startswith(".") for part in place.parts):
                build_data["force_include"][str(path)] = f"decaylib/_bundled/{place.as_posix()}"
