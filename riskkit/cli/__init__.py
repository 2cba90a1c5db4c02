"""The ``riskkit`` command. Each module ``_name`` here gives the subcommand ``name``."""

import importlib
import pkgutil
import sys

import typer

from riskkit._core.errors import RiskkitError

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in one message and a non-zero exit, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot print an asset's name should still print its results.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        _app()(arguments, prog_name="riskkit")
    except (RiskkitError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1) from None


def _app() -> typer.Typer:
    app = typer.Typer(
        help="A course on extreme financial risk. Start with: riskkit lab",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "command"):
            settings = getattr(module, "CONTEXT_SETTINGS", None)
            app.command(found.name.lstrip("_"), context_settings=settings)(module.command)
    return app
