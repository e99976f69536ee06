"""The command line: arguments in, one library call, a report out.

Commands import the library when they run, so that --help answers at once.
"""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from .._version import __version__
from ..errors import QonsError, UndecidedError
from . import algebra, crosscheck, low_levels, proofs, spectra, sweeps
from .statuses import BAD_INPUT, BROKEN, CLOSED_PIPE, DEBUG_VARIABLE, INTERRUPTED, UNDECIDED, fail

_TASKS = {
    "Prove": ("verify", "prove", "discover", "reduce"),
    "Exact objects": ("matrix", "charpoly", "coefficients", "sectors", "parameters"),
    "Certified levels": (
        "spectrum",
        "lowest",
        "expect",
        "bethe",
        "infinite-chain",
        "levels",
        "transfer-eigenvalues",
        "eigenstates",
        "roots",
    ),
    "Check numbers": ("crosscheck", "sweep", "appendix-b"),
}


class _ByTask(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        longest = max(map(len, self.commands))
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(x.ljust(longest), self.commands[x].get_short_help_str(200)) for x in names])


@click.group(cls=_ByTask, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="qons-sym")
def cli() -> None:
    """Exact computer algebra for the q-Onsager algebra and the open XXZ spin chain.

    \b
    qons-sym prove "[W[0], W[-k]] = 0"
    qons-sym spectrum --sites 4 --set Delta=1 --exact
    qons-sym lowest --sites 100 --set Delta=0.7 --set hx_1=0.3

    Exit status: 0 done or holds, 1 refuted or disagrees, 2 bad input, 3 undecided, 4 any other failure.
    """


for _module in (algebra, proofs, spectra, low_levels, crosscheck, sweeps):
    for _command in _module.COMMANDS:
        cli.add_command(_command)


def run(arguments: Sequence[str] | None = None) -> int:
    try:
        return int(cli.main(arguments, "qons-sym", standalone_mode=False, windows_expand_args=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return BAD_INPUT
    except click.ClickException as error:
        return fail(" ".join(error.format_message().split()), BAD_INPUT)
    except QonsError as error:
        return fail(str(error), UNDECIDED if isinstance(error, UndecidedError) else BAD_INPUT)
    except (click.Abort, KeyboardInterrupt) as error:
        is_interrupt = not isinstance(error.__cause__, EOFError)
        return fail("Interrupted.", INTERRUPTED) if is_interrupt else fail("A file or a pipe ended too early.", BROKEN)
    except (MemoryError, RecursionError) as error:
        return fail(f"Ran out of {'memory' if isinstance(error, MemoryError) else 'stack'}; ask for less.", UNDECIDED)
    except SystemExit as error:
        if error.code != 1:
            raise
        return CLOSED_PIPE  # That is click's status for a closed pipe, and ours for a refutation.
    except OSError as error:
        return fail(f"The system refused: {error}.", BROKEN)
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        return fail(f"Internal error ({cause}). Please report it; {DEBUG_VARIABLE}=1 shows where.", BROKEN)


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if sys.stdout is None and "--output" not in " ".join(sys.argv):
        sys.exit(fail("There is no standard output to write to.", BROKEN))
    if os.environ.get(DEBUG_VARIABLE) or sys.argv[1:] in (["--help"], ["-h"], ["--version"]):
        sys.exit(run())
    from .supervisor import supervised  # With multiprocessing, it would take a third of the time of --help.

    sys.exit(supervised(run))
