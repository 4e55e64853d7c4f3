"""``python -m decaylib`` is the ``decaylib`` command."""

import sys

from decaylib.cli import main

if __name__ == "__main__":
    sys.exit(main())
