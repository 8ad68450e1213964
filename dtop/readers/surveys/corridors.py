"""A mission's corridor scan as a line that is a target."""

from dtop.readers.maps.features import PASS, Shape


def passes_along(corridor: Shape, spacing: float | None) -> list[Shape]:
    """Return its centre line, which keeps its width until the passes are laid out."""
    return [corridor._replace(kind=PASS)]
