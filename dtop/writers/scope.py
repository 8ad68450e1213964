"""What a result's proof holds for."""

from collections.abc import Iterator

import numpy as np

from dtop.base import tolerances
from dtop.base.wording import counted
from dtop.graphs.constrained import is_constrained
from dtop.plan.plan import CONTINUOUS, Plan, Status, is_cover
from dtop.problem import scene_of
from dtop.writers.names import compass, either, named

ON_A_LINE = 1.0  # metres within which a point counts as on a line; maps are seldom more exact


def _has_discs_in_range(result: Plan) -> bool:
    """Return whether any target in range is a disc."""
    scene = scene_of(result.problem)
    return bool(scene.shapes.are_discs[scene.in_range].any())


def is_sampled(result: Plan) -> bool:
    """Return whether the bound is only for sampled places in the discs, as in older plans."""
    is_old = scene_of(result.problem).is_as_released
    return is_old and result.headings != CONTINUOUS and _has_discs_in_range(result)


def scope_notes(result: Plan) -> list[str]:
    """Return the summary's lines on what the proof holds for, and what it leaves open."""
    return [
        *_points_on_lines(result),
        *_chosen_directions(result),
        *_pass_notes(result),
        *_proof_notes(result),
    ]


def _pass_notes(result: Plan) -> Iterator[str]:
    """Yield a line on the passes that the proof takes as given, if dtop had a hand in them."""
    problem, shapes = result.problem, scene_of(result.problem).shapes
    parts = []
    if problem.areas:
        parts.append("the lines as they are laid out")
    if shapes.bent:
        parts.append("each corner in the tightest turn")
    if _has_level_passes(result):
        parts.append(f"{shapes.wings_level:g} s of straight flight before each point")
    if parts:
        yield f"The proof is for these passes: {'; '.join(parts)}."


def _has_free_headings(result: Plan) -> bool:
    """Return whether the grid has a say: at a target that is no line, or at a start or an end."""
    scene = scene_of(result.problem)
    are_fixed = (
        aircraft.start_heading is not None
        and (aircraft.end_heading is not None or not aircraft.end)
        for aircraft in scene.fleet
    )
    return not (scene.shapes.are_lines.all() and all(are_fixed))


def _has_level_passes(result: Plan) -> bool:
    return bool(scene_of(result.problem).shapes.are_passed_level.any())


def _proof_notes(result: Plan) -> Iterator[str]:
    """Yield the lines on which headings, places in discs and detours the proof allows for.

    They also say that zones count at every height and time, and why discs may leave a gap.
    """
    problem, scene = result.problem, scene_of(result.problem)
    is_for_whole_discs = _has_discs_in_range(result) and not is_sampled(result)
    is_wanted = (problem.scores > 0) | is_cover(result)
    if scene.zones:
        yield "Each zone counts at every height and time."
    if result.headings == CONTINUOUS:
        places = ", and for all places in the discs" if scene.shapes.are_discs.any() else ""
        yield f"The proof holds for every choice of headings{places}."
    elif scene.zones or is_wanted[scene.in_range].any():
        parts = {
            "the sampled places in the discs": is_sampled(result),
            "all places in the discs": is_for_whole_discs,
            "this grid of headings": result.headings and _has_free_headings(result),
            "the detours round the zones' corners": scene.zones,
        }
        if listed := [part for part, applies in parts.items() if applies]:
            joined = f"{', '.join(listed[:-1])} and {listed[-1]}" if len(listed) > 1 else listed[0]
            yield f"The proof is for {joined}.{_wider_proof(result)}"
    if (
        scene.is_timed
        and result.status is Status.GAP_LIMIT
        and (problem.flight or is_cover(result))
    ):
        ignored = "that waits are whole laps, and that flights may have to wait for one another"
        yield f"The bound ignores {ignored}, so even the best plan may have a gap."
    if is_for_whole_discs and result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        zones = " and the zones" if problem.keep_out or problem.keep_in else ""
        yield f"The bound ignores the turns at discs{zones}, so even the best plan may have a gap."


def _wider_proof(result: Plan) -> str:
    """Return a sentence, after a space, on what lies beyond the grid. It may be empty."""
    problem = result.problem
    if scene_of(problem).zones or not (result.headings or is_sampled(result)):
        return ""
    if not (any(problem.wind or ()) or _has_level_passes(result) or is_constrained(problem)):
        return ' With headings "continuous" it is for all.'
    return f" {'Other places' if is_sampled(result) else 'A finer one'} may {_gain(result)}."


def _gain(result: Plan) -> str:
    """Return the words for what a better plan would do."""
    return "need fewer flights" if is_cover(result) else "score more"


def _chosen_directions(result: Plan) -> Iterator[str]:
    """Yield a line for the launch and for the landing, if dtop chose its direction."""
    problem, fleet = result.problem, scene_of(result.problem).fleet
    if problem.flight is None:
        return
    climbs = [aircraft.climb for aircraft in fleet if aircraft.climb]
    approaches = [aircraft.approach for aircraft in fleet if aircraft.approach]
    for name, given, terminals, turn in (
        ("start_heading", problem.start_heading, climbs, 0),
        ("landing_heading", problem.flight.landing_heading, approaches, np.pi),
    ):
        if given is None and terminals:
            chosen = either(compass(problem, end.bearing + turn, end.ground) for end in terminals)
            caveat = f"Another may {_gain(result)}."
            yield f"The proof is for the {name} that dtop chose, {chosen}. {caveat}"


def _points_on_lines(result: Plan) -> Iterator[str]:
    """Yield a note on the points that lie on a line, since only a disc is collected during one."""
    problem, scene = result.problem, scene_of(result.problem)
    if not scene.shapes.are_lines.any():
        return
    size = float(np.abs(scene.shapes.ends).max())
    tolerance = ON_A_LINE if scene.projection else tolerances.SHORTEST_LINE * size
    points = np.unique(scene.shapes.meetings(np.full(len(scene.points), tolerance))[0])
    points = points[(scene.shapes.at_centres & scene.in_range & (scene.service_times == 0))[points]]
    if len(points):
        listed = f"{counted(len(points), 'point')} ({named(problem, points.tolist())})"
        advice = "With a sensing radius, the line collects them."
        yield f"On a line, but not collected by flying it: {listed}. {advice}"
