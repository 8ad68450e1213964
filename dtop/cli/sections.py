"""Options in titled sections, for `--help`."""

from collections.abc import Callable
from typing import Any, TypeAlias

import click

from dtop.cli.arguments import mended

Decorator: TypeAlias = Callable[[Any], Any]
OTHERS = "Other options"


def section(title: str, *options: Decorator) -> Decorator:
    """Adds the options to a `SectionedCommand`. A title that comes again continues its section."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
            command.__click_params__[-1].section = title
        return command

    return decorate


class SectionedCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, mended(args, self.params))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", OTHERS), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)
