"""Runs SMT-LIB scripts on the `cvc5` package, with a model after each `sat` if models are on."""

import cvc5
from caext_driver import is_incremental, serve, settings


def solve(text: str, arguments: list[str]) -> None:
    solver = cvc5.Solver()
    incremental = "--incremental" if is_incremental(text) else "--no-incremental"
    options = settings([incremental, *arguments])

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
            if response == "sat\n" and solver.getOption("produce-models") == "true":
                run("(get-model)")
            elif command.getCommandName() == "reset":
                # The program keeps its command line's options, but the library forgets ours.
                configure()

    run(text)


def list_options() -> None:
    """Prints the options in the form that the program's help has."""
    solver = cvc5.Solver()
    for name in solver.getOptionNames():
        info = solver.getOptionInfo(name)
        if info["name"] == name:
            expert = " (EXPERTS only)" if "EXPERT" in str(info.get("category")) else ""
            values = " {" + ", ".join(info["modes"]) + "}" if "modes" in info else ""
            default = f" [*] (default: {str(info['default']).lower()})" if info["type"] is bool else ""
            print(f"  --{name}{expert}{values}{default}")


if __name__ == "__main__":
    serve(solve, list_options)
