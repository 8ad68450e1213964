"""The crew sheets, as HTML: all that the crew of one flight needs, on one printed page."""

from html import escape

from dtop.base.wording import printable
from dtop.plan.plan import Plan, is_cover
from dtop.plan.titles import route_title, vehicle_name
from dtop.problem import scene_of
from dtop.writers.briefing.crew import Crew
from dtop.writers.briefing.sheet_facts import sheet_facts
from dtop.writers.briefing.sheet_map import sheet_map
from dtop.writers.mapping.surveys import surveys_of
from dtop.writers.plotting.routes import colour_of

SEE_FIRST_PAGE = "The first page has all the warnings of the day."


def crew_sheets(result: Plan, crew: Crew, *, has_warnings: bool) -> str:
    """Return a sheet for each route. Each is printed with the warnings that all flights share."""
    surveys, articles = surveys_of(result.problem) if crew.sheets else (), []
    shared = [*crew.team_warnings, *[SEE_FIRST_PAGE] * has_warnings]
    for index, sheet in enumerate(crew.sheets):
        facts, colour = sheet_facts(result, index, sheet, surveys), colour_of(index)
        rows = "".join(f"<dt>{name}</dt><dd>{_text(fact)}</dd>" for name, fact in facts.items())
        warnings = (f"<li>{_text(each)}</li>" for each in (*sheet.warnings, *shared))
        articles.append(
            f'<article data-flight="{index}">\n'
            f'<h2><i style="background: {colour}"></i><bdi>{_title(result, index)}</bdi></h2>\n'
            f'<ul class="own-warnings">{"".join(warnings)}</ul>\n<dl>{rows}</dl>\n'
            f"{sheet_map(sheet.mission, colour)}\n</article>"
        )
    return "\n".join(articles)


def _title(result: Plan, index: int) -> str:
    title = route_title(result, index)
    if is_cover(result) and scene_of(result.problem).vehicles > 1:
        title += f", vehicle {vehicle_name(result.problem, result.routes[index].vehicle)}"
    return _text(title[0].upper() + title[1:])


def _text(words: str) -> str:
    return escape(printable(words))
