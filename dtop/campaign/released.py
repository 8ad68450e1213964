"""Knows again the runs on areas that an earlier release recorded.

A run's key is a hash of its targets. The rows of an area have since moved by a hair where they are
the same, so such a run is matched with a record by its problem instead.
"""

from typing import Any

import numpy as np

from dtop.writers.saved_plan import WITH_MAPPING, WITH_PLACES

SAME_DEGREES = 1e-6  # about 10 cm
SAME_SCORE = 1e-4  # share of a score


def is_released_survey(record: dict[str, Any]) -> bool:
    """Return whether a journal's record may have lines that an earlier release laid out."""
    version, problem = record.get("format_version"), record.get("problem")
    is_old = isinstance(version, int) and WITH_PLACES <= version < WITH_MAPPING
    targets = problem.get("targets") if is_old and isinstance(problem, dict) else None
    return isinstance(targets, list) and any(isinstance(target, dict) for target in targets)


def is_same_survey(recorded: dict[str, Any], problem: dict[str, Any]) -> bool:
    """Return whether two saved problems differ only by a hair in their targets and scores."""
    unset: tuple[object, ...] = (None, [])
    for name in (recorded.keys() | problem.keys()) - {"targets", "scores"}:
        first, second = recorded.get(name), problem.get(name)
        if first != second and not (first in unset and second in unset):
            return False
    try:
        ends, scores = (_ends(recorded), _ends(problem)), (recorded["scores"], problem["scores"])
        return ends[0].shape == ends[1].shape and (
            np.allclose(*ends, rtol=0, atol=SAME_DEGREES) and np.allclose(*scores, rtol=SAME_SCORE)
        )
    except (KeyError, TypeError, ValueError):  # The record is damaged, so the run is done again.
        return False


def _ends(problem: dict[str, Any]) -> np.ndarray:
    """Return the two ends of each target, with a point's place twice."""
    pairs = ((t["a"], t["b"]) if isinstance(t, dict) else (t, t) for t in problem["targets"])
    return np.array(list(pairs), float)
