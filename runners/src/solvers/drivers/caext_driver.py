"""What the drivers of solver libraries share: they behave like a solver's own program.

Usage: python3 DRIVER [--OPTION[=VALUE]]... [FILE]

Without a file, scripts are read from standard input. Each ends at a line `(echo "caext-ready")`,
and gets a solver of its own. `--help` lists the options.
"""

import gc
import re
import sys
import threading
from collections.abc import Callable, Iterator

MARKER = "caext-ready"
LARGEST_STACK = 16 << 30
SMALLEST_STACK = 8 << 20
# Spaces and comments may stand between a parenthesis and the command's name.
COMMAND = re.compile(r"\((?:\s|;[^\n]*\n)*(check-sat-assuming|check-sat|push|pop|reset-assertions)(?=[\s();])")


def is_incremental(text: str) -> bool:
    return COMMAND.findall(text) not in ([], ["check-sat"])


def settings(arguments: list[str]) -> list[tuple[str, str]]:
    """Names and values, from `--name`, `--no-name`, `--name=value` and `--name value`."""
    pairs: list[tuple[str, str]] = []
    for argument in arguments:
        name, _, value = argument.lstrip("-").partition("=")
        if pairs and not value and not argument.startswith("-"):
            pairs[-1] = (pairs[-1][0], argument)
        elif name.startswith("no-"):
            pairs.append((name.removeprefix("no-"), value or "false"))
        else:
            pairs.append((name, value or "true"))
    return pairs


def scripts() -> Iterator[str]:
    lines: list[str] = []
    for line in sys.stdin:
        if MARKER in line and line.startswith("(echo "):
            yield "".join(lines)
            print(MARKER, flush=True)
            lines = []
        elif lines or line != "(reset)\n":
            lines.append(line)
    yield "".join(lines)


def solve_each(solve: Callable[[str, list[str]], None]) -> None:
    """Calls `solve` with each script and the options, and reports what it raises as an error."""
    options = sys.argv[1:]
    texts = scripts()
    if options and options[-1].endswith(".smt2"):
        with open(options.pop(), encoding="utf-8") as file:
            texts = iter([file.read()])
    for text in texts:
        try:
            solve(text, options)
        except Exception as error:  # noqa: BLE001  The libraries raise many kinds.
            message = str(error).replace('"', '""')
            print(f'(error "{type(error).__name__}: {message}")', flush=True)
    # A solver that outlives this thread is freed after the thread's own data, and some releases then abort.
    gc.collect()


def serve(solve: Callable[[str, list[str]], None], list_options: Callable[[], None] = print) -> None:
    """Solves every script on the largest stack to be had.

    cvc5's own program lifts the limit on its stack, so an overflow of Python's would be a crash of
    our making. Only the part of the stack that is used counts as memory.
    """
    if "--help" in sys.argv:
        list_options()
        return
    size = LARGEST_STACK
    while size >= SMALLEST_STACK:
        thread = threading.Thread(target=solve_each, args=(solve,))
        try:
            threading.stack_size(size)
            thread.start()
        except (RuntimeError, ValueError, OverflowError):
            size //= 2
        else:
            thread.join()
            return
    solve_each(solve)
