"""A plan as one web page that works offline, to brief a crew from.

The first view is the part of the map that the page opens on, and its span is its longer side. A
`flight` among the arguments here is a `flights.Replay`; `problem.flight` is the flight profile.
"""

from collections.abc import Sequence

from dtop.plan.plan import Plan
from dtop.writers.briefing.crew import Crew

PAGE_OPENING = '<!DOCTYPE html>\n<html lang="en" data-generator="dtop">\n'

__all__ = ["PAGE_OPENING", "briefing_page"]


def briefing_page(result: Plan, warnings: Sequence[str] = (), crew: Crew | None = None) -> str:
    """Return the page, with these warnings and those of the summary at its top, and any sheets."""
    from dtop.writers.briefing.page import head_and_body  # Its libraries are slow to load.

    return f"{PAGE_OPENING}{head_and_body(result, warnings, crew or Crew())}</html>\n"
