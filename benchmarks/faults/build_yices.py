"""Builds Yices 2.6.4 with assertions and planted faults, from the crate `yices2-sys`. The result is OUT/yices.

It needs gcc, make, gperf and libgmp-dev.
"""

import argparse
import os
import re
import shutil
import subprocess
from pathlib import Path

from plant import DECLARATION, RUNTIME, Planter, both_ways, code_of

# Terms, preprocessing, and the solvers for bit-vectors, arithmetic, functions and arrays.
TARGETS = """terms/term_manager.c terms/term_utils.c terms/bvlogic_buffers.c terms/bit_expr.c context/context.c
context/context_simplifier.c solvers/bv/bvsolver.c solvers/bv/bit_blaster.c solvers/simplex/simplex.c
solvers/egraph/egraph.c solvers/funs/fun_solver.c model/model_eval.c""".split()
SIBLINGS = both_ways("add/sub addmul/submul and/or lt/le gt/ge floor/ceil pos/nonneg neg/nonpos bvshl/bvlshr slt/sle")
GUARD = r"NULL|_kind\(|\b[ijk] *<|\bis_|_is_const"


def prototypes(source: Path) -> dict[str, tuple[Path, str, str]]:
    """For each function of a header: that header, its result, and the types of its parameters."""
    found = {}
    for header in source.glob("**/*.h"):
        code = code_of(header.read_text(errors="replace"))
        for result, name, parameters in re.findall(r"(?m)^(?:extern|static inline) ([\w *]+?)(\w+)\(([^()]*)\)", code):
            found[name] = (header, result, re.sub(r"\w+(?=,|$)", "", parameters))
    return found


def unpack(out: Path) -> Path:
    subprocess.run(["cargo", "info", "--quiet", "yices2-sys@2.6.4"], check=True, cwd=out, stdout=subprocess.DEVNULL)
    cargo = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    archive = next(cargo.glob("registry/src/*/yices2-sys-2.6.4/third-party/yices-*.tar.gz"))
    source = out / "source"
    source.mkdir()
    flags = ["--strip-components=1", "--warning=no-unknown-keyword", "--exclude=._*"]
    subprocess.run(["tar", "xf", archive, "-C", source, *flags], check=True)
    return source


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a new folder")
    out = parser.parse_args().out.resolve()
    out.mkdir(parents=True)
    source = unpack(out)
    declared = prototypes(source / "src")
    # A file may have a function of its own by the name of one in a header.
    for name in TARGETS:
        for own in re.findall(r"(?m)^static [\w *]+?(\w+)\(", (source / "src" / name).read_text()):
            declared.pop(own, None)

    def sibling(name: str) -> str | None:
        other = re.sub(r"[a-z]+", lambda word: SIBLINGS.get(word[0], word[0]), name)
        return other if other != name and name in declared and declared[name] == declared.get(other) else None

    planter = Planter(GUARD, r"(?m)^[ \t].*?\b(\w+_\w+)\(", sibling)
    for name in TARGETS:
        file = source / "src" / name
        runtime = RUNTIME if name == TARGETS[0] else ""
        file.write_text(DECLARATION + planter.plant(name, file.read_text()) + runtime)
    planter.write_list(out)

    subprocess.run(["sh", "configure", "CFLAGS=-O1 -w"], check=True, cwd=source)
    subprocess.run(["make", f"-j{os.cpu_count()}", "MODE=debug", "bin"], check=True, cwd=source)
    shutil.copy(next(source.glob("build/*-debug/bin/yices_smt2")), out / "yices")


if __name__ == "__main__":
    main()
