"""Says how far the flights go, and when hills hide them from the launch point."""

from collections.abc import Iterator, Sequence

from dtop.base.wording import distance
from dtop.plan.plan import Plan
from dtop.plan.radio import Radio, radio_of
from dtop.plan.sortie import Sortie
from dtop.writers.names import flights_named, times


def radio_notes(result: Plan, sorties: Sequence[Sortie]) -> Iterator[str]:
    """Yield the summary's line on the furthest distance, and one if the terrain hides a flight."""
    radios = [radio_of(sortie) for sortie in sorties]
    yield f"The furthest from the launch point is {distance(max(r.furthest for r in radios))}."
    if hidden := [index for index, radio in enumerate(radios) if radio.hidden]:
        when = hidden_words(radios[hidden[0]])
        if len(hidden) > 1:
            when = f"for up to {_percent(max(radio.hidden_share for radio in radios))} of a cruise"
        yield (
            f"Take care: the terrain hides {flights_named(result, hidden)} from the launch point "
            f"{when}, so the radio may be lost."
        )


def hidden_words(radio: Radio) -> str:
    """Return words such as "for 20% of its cruise, from 3:10 to 6:40"."""
    return f"for {_percent(radio.hidden_share)} of its cruise, {times(radio.hidden)}"


def _percent(share: float) -> str:
    return f"{max(share, 0.01):.0%}"
