"""Decides whether a law misses its own data badly, and what would do better.

Large residuals alone prove little, since measurements scatter. So the law is compared with rivals: the other forms,
the same form with its exponents free, the law with a smooth bend added, and the law without one point. A rival wins
if it cuts the scatter by a good part, and an F test shows that chance would seldom do so. The law misses badly if
some point is far off and a rival wins, or if its misses are so large that the law is of little use.

A fit on logarithms is compared with a fit on y itself by multiplying its errors by the geometric mean of y, which
amounts to comparing likelihoods (Box and Cox, 1964). Between forms that are not nested the F test is only a guide.
With one or two spare points no test has much power, and a poor law may pass.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, get_args

import numpy as np
from scipy import linalg, special

from nomograms.data.power_law.estimating import attempt
from nomograms.data.power_law.law import Estimate, FixedExponents, Form
from nomograms.data.power_law.measurements import Measurements
from nomograms.support.arrays import Array

_FAR_OFF = 0.05  # as a fraction of y or of its span; a smaller miss does no harm, whatever its cause
_VERY_FAR_OFF = 0.5  # likewise; ordinary scatter does not reach so far
_USELESS_SCATTER = 0.4  # as a fraction of y; the law is then often out by a factor of 2
_MANY_POINTS = 0.2  # as a fraction of all; more than the one or two near y = 0 that an offset may miss
_UNEXPLAINED = 0.7  # the scatter as a fraction of the variation of y; the law then explains half the variance
_BETTER_SCATTER = 2 / 3  # the most that a rival's scatter may be, as a fraction of the law's
_BETTER_MISS = 1 / 2  # likewise for the worst miss of a law that is offered in its place
_CHANCE_TO_ACCUSE = 0.001  # several rivals are tried, and a good fit should almost never get a note
_CHANCE_TO_ADVISE = 0.05  # once the law is suspect, the usual level serves
_ROUNDING = 1e-9  # what is left of a quantity near 1 that should be 0


@dataclass(frozen=True)
class Misfit:
    """How a law misses its data."""

    point: int  # the index of the point that shows it best
    better: Estimate | None = None
    is_one_point: bool = False  # the other points agree with a law of this form
    is_bent: bool = False  # the points bend away from the law


class _Errors(NamedTuple):
    sum_of_squares: float
    spare_points: int


def misfit_of(data: Measurements, fitted: Estimate, fixed: FixedExponents) -> Misfit | None:
    """Return how the law misses its data, or None if it fits them as well as their scatter allows."""
    misses = _relative_misses(data, fitted)
    if fitted.scatter is None or misses.max() < _FAR_OFF:
        return None
    worst = int(misses.argmax())
    errors = _Errors(float(fitted.errors @ fitted.errors), fitted.spare_points)
    residuals = np.abs(data.y - fitted.law(data.x))
    is_very_far_off = misses.max() > _VERY_FAR_OFF
    # A fit with an offset makes no promise about the relative error of a small y.
    is_far_off = fitted.form != "offset" or residuals.max() > _FAR_OFF * np.ptp(data.y)

    stray, without_stray = _without_one_point(fitted)
    with_bend = _with_bend(data, fitted)
    # Any of the points might have been the stray one, so the chance is shared among them.
    is_one_point = is_far_off and _wins(without_stray, errors, _CHANCE_TO_ACCUSE / len(data.y))
    is_bent = (is_far_off or is_very_far_off) and _wins(with_bend, errors, _CHANCE_TO_ACCUSE)
    is_bad = is_one_point or is_bent or _is_of_little_use(data, fitted, fitted.scatter)

    is_suspect = is_bad or is_very_far_off
    better = _better_law(data, fitted, fixed, _CHANCE_TO_ADVISE if is_suspect else _CHANCE_TO_ACCUSE)
    if is_one_point:
        # Another form may only be bending towards the stray point.
        best_rival = _variance(with_bend) if is_bent else np.inf
        if better:
            best_rival = min(best_rival, _variance(_errors_beside(data, better, fitted)))
        if _variance(without_stray) < best_rival:
            return Misfit(stray, is_one_point=True)
    if better or is_bad:
        return Misfit(worst, better, is_bent=is_bent)
    return None


def _is_of_little_use(data: Measurements, fitted: Estimate, scatter: float) -> bool:
    """Return whether the misses are too large for any scatter to excuse them."""
    if fitted.form == "offset":
        typical_y = np.abs(data.y).mean()
        variation = data.y.std()
    else:
        typical_y = 1.0
        variation = np.log(data.y).std()
    if scatter > _USELESS_SCATTER * typical_y:
        return True
    if data.y.min() <= 0:
        return False
    is_very_far_off = np.abs(fitted.law(data.x) / data.y - 1) > _VERY_FAR_OFF
    explains_little = scatter > _UNEXPLAINED * variation
    return bool(is_very_far_off.mean() > _MANY_POINTS or (explains_little and is_very_far_off.any()))


def _relative_misses(data: Measurements, fitted: Estimate) -> Array:
    """Return each residual as a fraction of its y, or of the span of y if that is smaller or y is not positive."""
    residuals = np.abs(data.y - fitted.law(data.x))
    span = np.ptp(data.y) or np.abs(data.y).max() or 1.0
    if data.y.min() <= 0:
        return residuals / span
    return residuals / np.minimum(data.y, span)


def _better_law(data: Measurements, fitted: Estimate, fixed: FixedExponents, chance: float) -> Estimate | None:
    """Return the best of the other laws that beat this one."""
    errors = _errors_beside(data, fitted, fitted)
    worst_miss = _relative_misses(data, fitted).max()
    all_free = (None,) * len(fixed)
    winners = []
    for exponents in dict.fromkeys([fixed, all_free]):
        for form in get_args(Form):
            rival = None if (form, exponents) == (fitted.form, fixed) else attempt(data, form, exponents)
            if rival is None or _relative_misses(data, rival).max() > _BETTER_MISS * worst_miss:
                continue
            if _wins(_errors_beside(data, rival, fitted), errors, chance):
                winners.append(rival)
    if not winners:
        return None

    # Start from the fewest unknowns, and accept more only where they earn their place.
    best, *others = sorted(winners, key=lambda rival: -rival.spare_points)
    for rival in others:
        rival_errors = _errors_beside(data, rival, fitted)
        best_errors = _errors_beside(data, best, fitted)
        if rival.spare_points == best.spare_points:
            is_better = rival_errors.sum_of_squares < best_errors.sum_of_squares
        else:
            is_better = _wins(rival_errors, best_errors, _CHANCE_TO_ADVISE)
        if is_better:
            best = rival
    return best


def _errors_beside(data: Measurements, rival: Estimate, fitted: Estimate) -> _Errors:
    """Return a rival's errors in the measure of the fitted law: relative, or with an offset absolute."""
    errors = rival.errors
    if (rival.form == "offset") != (fitted.form == "offset"):
        geometric_mean = np.exp(np.log(data.y).mean())
        errors = errors / geometric_mean if rival.form == "offset" else errors * geometric_mean
    return _Errors(float(errors @ errors), rival.spare_points)


def _with_bend(data: Measurements, fitted: Estimate) -> _Errors:
    """Return the errors that remain once the law may bend: with one input twice, and with several once in each."""
    coordinates = data.x if fitted.form == "offset" else np.log(data.x - fitted.law.shift)
    spans = np.ptp(coordinates, axis=0)
    scaled = list(((coordinates - coordinates.mean(axis=0)) / np.where(spans > 0, spans, 1)).T)
    bends = [column**2 for column in scaled]
    bends += [first * second for first, second in combinations(scaled, 2)]
    if len(scaled) == 1:
        bends.append(scaled[0] ** 3)
    columns = np.column_stack([_directions(fitted), *bends])
    directions = linalg.orth(columns, rcond=_ROUNDING)
    remaining = fitted.errors - directions @ (directions.T @ fitted.errors)
    return _Errors(float(remaining @ remaining), len(data.y) - directions.shape[1])


def _without_one_point(fitted: Estimate) -> tuple[int, _Errors]:
    """Return the index of the point whose removal helps most, and the errors that then remain."""
    leverages = (_directions(fitted) ** 2).sum(axis=1)
    gains = fitted.errors**2 / np.maximum(1 - leverages, _ROUNDING)
    remaining = max(float(fitted.errors @ fitted.errors - gains.max()), 0.0)
    return int(gains.argmax()), _Errors(remaining, fitted.spare_points - 1)


def _directions(fitted: Estimate) -> Array:
    """Return an orthonormal basis of the ways in which the unknowns can move the fitted values."""
    jacobian = np.nan_to_num(fitted.jacobian)
    sizes = np.abs(jacobian).max(axis=0)
    return linalg.orth(jacobian / np.where(sizes > 0, sizes, 1))


def _variance(errors: _Errors) -> float:
    return errors.sum_of_squares / errors.spare_points


def _wins(rival: _Errors, law: _Errors, chance: float) -> bool:
    """Return whether the rival has much less scatter, and luck would give that with at most the given chance."""
    if rival.spare_points < 1 or not _variance(rival) < _BETTER_SCATTER**2 * _variance(law):
        return False
    extra_unknowns = max(law.spare_points - rival.spare_points, 1)
    gain = (law.sum_of_squares - rival.sum_of_squares) / extra_unknowns
    critical_ratio = special.fdtri(extra_unknowns, rival.spare_points, 1 - chance)
    return bool(gain > critical_ratio * _variance(rival))
