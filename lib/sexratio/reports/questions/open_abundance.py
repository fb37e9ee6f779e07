"""How many are there, when animals also die naturally? A series of surveys and removals."""

from __future__ import annotations

from ...files.removals import read_removals
from .abundance import open_abundance as open_abundance

READER = read_removals
