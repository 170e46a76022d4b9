"""Help with many options: sections in `--help`, and a pointer for an option that belongs to `convert`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import click


class Command(click.Command):
    """`sections` has the flags under each heading. The options in none are the everyday ones, and come first."""

    def __init__(self, *arguments: Any, sections: Mapping[str, str] | None = None, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.sections = sections or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [option for option in self.get_params(ctx) if isinstance(option, click.Option)]
        entries = {option.opts[-1]: entry for option in options if (entry := option.get_help_record(ctx))}
        later = {heading: [entries.pop(flag) for flag in flags.split()] for heading, flags in self.sections.items()}
        for heading, listed in {"Options": list(entries.values()), **later}.items():
            with formatter.section(heading):
                formatter.write_dl(listed)


class InstanceCommand(Command):
    """One that reads an instance as it is, with none of `convert`'s say in how."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flag, root = error.option_name, ctx.find_root()
            convert = cast(click.Group, root.command).get_command(root, "convert")
            # Where `convert` writes its JSON says nothing of the instance.
            if not convert or not any(flag in option.opts for option in convert.params if option.name != "output"):
                raise
            cure = f"run `flpgen convert FILE... {flag} ... -o plant.json`, and give plant.json to this command"
            raise click.UsageError(f"{flag} is an option of `flpgen convert`; {cure}", ctx) from None
