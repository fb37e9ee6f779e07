"""``python -m sexratio`` is the ``sexratio`` command."""

from __future__ import annotations

import sys

from .reports.command import main

sys.exit(main())
