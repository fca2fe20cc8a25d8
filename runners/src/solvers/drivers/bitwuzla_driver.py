"""Runs SMT-LIB scripts on the `bitwuzla` package, with a model after each `sat`."""

import bitwuzla
from caext_driver import serve


def solve(text: str, arguments: list[str]) -> None:
    options = bitwuzla.Options()
    options.set_args("--produce-models", *arguments)
    parser = bitwuzla.Parser(bitwuzla.TermManager(), options)
    parser.configure_auto_print_model(True)
    parser.parse(text, False, False)


if __name__ == "__main__":
    serve(solve)
