"""Says when a plan flies higher above the ground than most operators may."""

from collections.abc import Iterator, Sequence

from dtop.errors import mention
from dtop.plan.sortie import Sortie
from dtop.plan.timeline import timeline_of
from dtop.world.terrain.ground import STATION_STEP

LEGAL_HEIGHT = 120  # metres above the ground, in the EU's open category


def greatest_height(sortie: Sortie) -> float:
    """Return the most whole metres above the ground. Without terrain, that is taken as level."""
    if (ground := sortie.scene.ground) is None:
        return round(float(sortie.heights.values.max()) - sortie.home_height)
    timeline = timeline_of(sortie, STATION_STEP)
    return round(float((timeline.heights - ground.under(timeline.points)).max()))


def ceiling_warnings(sorties: Sequence[Sortie]) -> Iterator[str]:
    """Yield one warning for all the flights, if any is over the legal height."""
    profile = sorties[0].route._problem.flight
    if profile and profile.max_height is not None:
        return  # The operator has stated their own limit, and the plan keeps it.
    if (height := max(map(greatest_height, sorties))) > LEGAL_HEIGHT:
        base = "the ground" if sorties[0].scene.ground else "the launch point"
        yield (
            f"The plan flies up to {height:,.0f} m above {base}, and most operators may not fly "
            f"over {LEGAL_HEIGHT} m. {mention('max_height')} keeps a plan under a limit."
        )
