"""Runs SMT-LIB scripts on the `bitwuzla` package, with a model after each `sat`."""

import bitwuzla
from caext_driver import serve


def solve(text: str, arguments: list[str]) -> None:
    options = bitwuzla.Options()
    options.set_args("--produce-models", *arguments)
    parser = bitwuzla.Parser(bitwuzla.TermManager(), options)
    parser.configure_auto_print_model(True)
    parser.parse(text, False, False)


def list_options() -> None:
    """Prints the options in the form that the program's help has."""
    options = bitwuzla.Options()
    for option in bitwuzla.Option:
        info = bitwuzla.OptionInfo(options, option)
        values = " {" + ", ".join(info.modes()) + "}" if info.kind().name == "MODE" else ""
        print(f"  --{info.lng()} [{str(info.dflt()).lower()}]{values}")


if __name__ == "__main__":
    serve(solve, list_options)
