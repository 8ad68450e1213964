"""A plan as one web page that works offline, to brief a crew from."""

from dtop.model.plan import Plan

PAGE_OPENING = '<!DOCTYPE html>\n<html lang="en" data-generator="dtop">\n'

__all__ = ["PAGE_OPENING", "briefing_page"]


def briefing_page(result: Plan) -> str:
    from dtop.writers.briefing.page import head_and_body  # its libraries are slow to load

    return f"{PAGE_OPENING}{head_and_body(result)}</html>\n"
