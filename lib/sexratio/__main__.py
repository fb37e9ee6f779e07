"""``python -m sexratio`` is the ``sexratio`` command."""

import sys

from .reports.command import main

sys.exit(main())
