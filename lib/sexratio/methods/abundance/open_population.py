"""Change-in-ratio when animals also die naturally between the surveys."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...foundations import checks, diagnostics
from ...foundations.catch_timing import start_equivalent
from ...foundations.cautions import quiet, warn_of
from .change_in_ratio import ChangeInRatio, change_in_ratio
from .dispersion import Dispersion


def open_change_in_ratio(
    *,
    x_before: float,
    n_before: float,
    x_after: float,
    n_after: float,
    removed_x: float,
    removed_y: float,
    m: float,
    catch_time: float | str = 0.5,
    se_removed_x: float = 0.0,
    se_removed_y: float = 0.0,
    dispersion: float | Dispersion = 1.0,
    interval: str = "fieller",
    level: float = 0.95,
) -> ChangeInRatio:
    """Estimate abundance from two surveys, the catch between them, and a known M.

    Assumes one M for both classes, known without error, and that recruits are left out of
    the second survey and of the catch. At M = 0 this is `change_in_ratio`.

    Parameters
    ----------
    x_before, n_before, x_after, n_after, removed_x, removed_y, interval, level
        As in `change_in_ratio`.
    m : float
        Natural mortality over the whole interval between the surveys.
    catch_time : float or "spread"
        The share of the interval gone when the catch is taken, or "spread" for an equal
        catch on every day.
    se_removed_x, se_removed_y, dispersion
        As in `change_in_ratio`.

    Returns
    -------
    ChangeInRatio
        The exploitation rates are the catch over the abundance at the first survey.

    Notes
    -----
    The equations are this book's own. Hoenig (1995) credits the idea to Chapman and
    Murphy (1965) and Lander (1962), whose papers we have not seen.

    See the chapter :doc:`/notebooks/open_population`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.open_change_in_ratio(
    ...     x_before=500, n_before=1000, x_after=300, n_after=1000,
    ...     removed_x=2500, removed_y=0, m=0.2,
    ... )
    >>> print(fit.abundance_before)
    9,670 (95% interval 8,186 to 11,932)
    """
    m = checks.number("m", m, low=0, high=50)
    survival = float(np.exp(-m))
    # Natural deaths change no ratio. So count each caught animal as those that it took, at the
    # first survey, to supply it, and the population is as good as closed.
    worth = start_equivalent(m, catch_time)
    with quiet():
        closed = change_in_ratio(
            x_before=x_before,
            n_before=n_before,
            x_after=x_after,
            n_after=n_after,
            removed_x=worth * checks.number("removed_x", removed_x),
            removed_y=worth * checks.number("removed_y", removed_y),
            se_removed_x=worth * checks.number("se_removed_x", se_removed_x, low=0),
            se_removed_y=worth * checks.number("se_removed_y", se_removed_y, low=0),
            dispersion=dispersion,
            interval=interval,
            level=level,
        )
    scaled = {
        name: estimate.rescaled(survival if name.endswith("_after") else 1 / worth)
        for name, estimate in vars(closed).items()
        if name.endswith("_after") or name.startswith("exploitation")
    }
    numbers = [closed.abundance_before.value, scaled["abundance_after"].value]
    cautions = [each for each in closed.cautions if each.code != diagnostics.MORE_SEEN]
    cautions += diagnostics.more_seen_than_exist([n_before, n_after], numbers)
    notes = tuple(note for note in closed.notes if note not in closed.cautions)
    return replace(closed, **scaled, notes=notes, cautions=warn_of(cautions))
