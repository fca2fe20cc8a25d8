"""Runs SMT-LIB scripts on the `cvc5` package, with a model after each `sat`."""

import cvc5
from caext_driver import serve


def solve(text: str, arguments: list[str]) -> None:
    solver = cvc5.Solver()
    incremental = text.count("(check-sat") > 1 or "(push" in text
    defaults = ["--arrays-exp", "--fp-exp", "--produce-models", f"--incremental={str(incremental).lower()}"]
    for argument in defaults + arguments:
        name, _, value = argument.lstrip("-").partition("=")
        solver.setOption(name.removeprefix("no-"), value or str(not name.startswith("no-")).lower())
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

    run(text)


if __name__ == "__main__":
    serve(solve)
