"""What a result's proof holds for."""

from dtop.model.plan import CONTINUOUS, Plan
from dtop.problem import scene_of


def is_sampled(result: Plan) -> bool:
    """Whether the bound is only for the sampled places in the discs."""
    scene = scene_of(result.problem)
    return result.headings != CONTINUOUS and bool(scene.shapes.are_discs[scene.in_range].any())


def scope(result: Plan) -> list[str]:
    problem, scene = result.problem, scene_of(result.problem)
    if result.headings == CONTINUOUS:
        places = ", and for all places in the discs" * bool(scene.shapes.are_discs.any())
        return [f"The proof holds for every choice of headings{places}."]
    sample = "the sampled places in the discs" * is_sampled(result)
    grid = "this grid of headings" * bool(result.headings)
    if scene.zones:
        parts = [*filter(None, (sample, grid)), "the detours round the zones' corners"]
        listed = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
        return ["Each zone counts at every height and time.", f"The proof is for {listed}."]
    is_wanted = (problem.scores > 0) | (result.least_flights is not None)
    if not (sample or grid) or not is_wanted[scene.in_range].any():
        return []
    line = f"The proof is for {' and '.join(filter(None, (sample, grid)))}."
    if not any(problem.wind or ()):
        return [f'{line} With headings "continuous" it is for all.']
    gain = "score more" if result.least_flights is None else "need fewer flights"
    return [f"{line} {'Other places' if sample else 'A finer one'} may {gain}."]
