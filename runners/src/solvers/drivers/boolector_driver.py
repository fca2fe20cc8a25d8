"""Runs SMT-LIB scripts on the `pyboolector` package."""

import ctypes
import tempfile

import pyboolector
from caext_driver import is_incremental, serve, settings

C_LIBRARY = ctypes.CDLL(None)


def solve(text: str, arguments: list[str]) -> None:
    solver = pyboolector.Boolector()
    options = {option.lng: option for option in solver.Options()}
    solver.Set_opt(pyboolector.BtorOption.BTOR_OPT_INCREMENTAL, int(is_incremental(text)))
    for name, value in settings(arguments):
        solver.Set_opt(options[name].opt, int({"true": "1", "false": "0"}.get(value, value)))
    # The library reads only files, and prints through the C library's buffer.
    with tempfile.NamedTemporaryFile("w", suffix=".smt2", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        _, _, error = solver.Parse(file.name)
    C_LIBRARY.fflush(None)
    if error:
        raise ValueError(error.replace(file.name, "input"))


if __name__ == "__main__":
    serve(solve)
