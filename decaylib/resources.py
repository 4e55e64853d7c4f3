"""Where the notebooks and the data are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_bundled"

IN_CHECKOUT = not _BUNDLED.is_dir()

#: The folder that holds ``notebooks/`` and ``data/``.
ROOT = _PACKAGE.parent if IN_CHECKOUT else _BUNDLED
