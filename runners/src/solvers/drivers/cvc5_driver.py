"""Runs SMT-LIB scripts on the `cvc5` package, with a model after each `sat`."""

import re

import cvc5
from caext_driver import serve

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


def solve(text: str, arguments: list[str]) -> None:
    solver = cvc5.Solver()
    incremental = "--incremental" if is_incremental(text) else "--no-incremental"
    options = settings(["--arrays-exp", "--fp-exp", "--produce-models", incremental, *arguments])

    def configure() -> None:
        for name, value in options:
            solver.setOption(name, value)

    configure()
    symbols = cvc5.InputParser(solver).getSymbolManager()

    def run(script: str) -> None:
        parser = cvc5.InputParser(solver, symbols)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "input")
        while not (command := parser.nextCommand()).isNull():
            response = command.invoke(solver, symbols)
            print(response, end="", flush=True)
            if response.startswith("(error"):
                return
            if response == "sat\n":
                run("(get-model)")
            elif command.getCommandName() == "reset":
                # The program keeps its command line's options, but the library forgets ours.
                configure()

    run(text)


if __name__ == "__main__":
    serve(solve)
