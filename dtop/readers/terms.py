"""The sensors, groups and windows that a file states, on their way to a problem's keywords."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dtop.base.wording import amount, first_of, printable
from dtop.errors import InputError, mention, notify
from dtop.readers import cells
from dtop.vehicle import Vehicle

BETWEEN_SENSORS = re.compile(r"[,;+&|/\n]|\band\b", re.IGNORECASE)
NOTHING = ("", "-", "none", "nan", "null", "na", "n/a", "any")


def sensors_in(cell: object) -> tuple[str, ...]:
    """Return the names in a cell such as "thermal + rgb", or in a map's list of them."""
    text = ",".join(map(cells.text_of, cell if isinstance(cell, list | tuple) else [cell]))
    names = [] if text.casefold() in NOTHING else BETWEEN_SENSORS.split(text)
    return tuple(name.strip() for name in names if name.strip().casefold() not in NOTHING)


def group_in(cell: object) -> str | None:
    text = cells.text_of(cell)
    return None if text.casefold() in NOTHING else text


def group_fault(
    groups: Sequence[str | None], scores: Sequence[float], places: Sequence[str]
) -> str | None:
    """Return words on the first row whose score is not that of its group's first row, if any."""
    firsts: dict[str, float] = {}
    for group, score, place in zip(groups, scores, places, strict=True):
        if group is not None and firsts.setdefault(group, score) != score:
            return (
                f"{place}: the score is {amount(score)}, but {amount(firsts[group])} before in "
                f"the group {printable(repr(group[:40]))}. A plan visits one target of a group, so "
                "all need one score"
            )
    return None


def terms_by_target(
    given: Mapping[str, Any], features: Sequence[Sequence[int]], members: Sequence[Sequence[int]]
) -> dict[str, Any]:
    """Return the windows, needs and groups of the targets that lines and areas have become.

    `given` has them by feature. `features` lists each target's, and `members` each feature's
    targets. A target that serves several features keeps the terms of all.
    """
    keywords: dict[str, Any] = {}
    if "time_windows" in given:
        windows = np.array(given["time_windows"]).reshape(-1, 2)
        shared = (windows[list(each)] for each in features)
        keywords["time_windows"] = [(w[:, 0].max(), w[:, 1].min(initial=math.inf)) for w in shared]
    if "needs" in given:
        keywords["needs"] = [[n for f in each for n in given["needs"][f]] for each in features]
    if "groups" in given:
        for group, targets in zip(given["groups"], members, strict=True):
            if group is not None and (
                len(targets) > 1 or any(len(features[t]) > 1 for t in targets)
            ):
                raise InputError(
                    f"the group {printable(repr(group[:40]))} has a line or an area that is not "
                    "flown as one pass of its own, and one pass would count for the group. If the "
                    f"column means something else, give {mention('column')} group="
                )
        keywords["groups"] = [given["groups"][each[0]] for each in features]
    return keywords


def without_idle_needs(keywords: Mapping[str, Any], fleet: Sequence[Vehicle]) -> dict[str, Any]:
    """Return a file's keywords, less its needs if no vehicle says what it carries."""
    names = sorted({name for needs in keywords.get("needs", ()) for name in needs})
    if names and not any(vehicle.carries for vehicle in fleet):
        notify(
            f"The targets need sensors ({first_of(names, 5, printable)}), but no vehicle says what "
            f"it carries, so any may visit them. A {mention('fleet')} can have a column sensor.",
            "fleet",
        )
        return {name: value for name, value in keywords.items() if name != "needs"}
    return dict(keywords)
