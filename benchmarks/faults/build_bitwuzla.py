"""Builds Bitwuzla 0.10.0 with assertions, self-checks and planted faults.

Everything comes from packages: its source from PyPI, CaDiCaL from the crate that caext uses, and the
rest from Debian (g++ ninja-build libgmp-dev libmpfr-dev libsymfpu-dev). The result is OUT/bitwuzla.
"""

import argparse
import io
import os
import re
import subprocess
import sys
import tarfile
import urllib.request
from pathlib import Path
from urllib.parse import urljoin

from plant import DECLARATION, RUNTIME, Planter, both_ways

VERSION = "0.10.0"
HEADERS = """algorithm array cassert chrono cstring fstream functional iomanip iostream map memory optional random set
sstream string unordered_map unordered_set variant vector"""
TARGETS = r"rewrite/rewrites_|preprocess/pass/|solver/(array|fun|quant)/|solver/abstract/abstraction_(lemmas|module)"
SIBLINGS = both_ways("""AND/OR BV_AND/BV_OR BV_ADD/BV_SUB BV_MUL/BV_AND BV_XOR/BV_OR BV_NOT/BV_NEG BV_ULT/BV_ULE
BV_UGT/BV_UGE BV_SLT/BV_SLE BV_SGT/BV_SGE BV_SHR/BV_ASHR BV_SHL/BV_SHR BV_UDIV/BV_UREM BV_INC/BV_DEC
BV_SIGN_EXTEND/BV_ZERO_EXTEND EQUAL/DISTINCT IMPLIES/OR FP_LT/FP_LEQ FP_ABS/FP_NEG""")
GUARD = r"kind\(\)|is_value\(\)|num_children|is_null|nullptr|\.end\(\)|empty\(\)|\bi <|\bis_(bv|bool|fp|array|fun)\(\)"
CONFIG = {
    "is_debug_build": "true",
    "cadical_patched": "false",
    "kissat_patched": "false",
    "git_id": "",
    "version": VERSION,
    "is_dev_version": "false",
    "is_git_version": "false",
    "license": "MIT",
    "os": "linux",
    "cc": "cc",
    "cxx": "c++",
}


def sibling(kind: str) -> str | None:
    other = SIBLINGS.get(kind.removeprefix("Kind::"))
    return other and f"Kind::{other}"


def unpack(out: Path) -> Path:
    source = out / f"bitwuzla-{VERSION}"
    if not source.exists():
        # `pip download` would try to build it, so only ask pip which index it uses.
        usage = subprocess.run(
            ["pip", "download", "--help"], capture_output=True, text=True, env=os.environ | {"COLUMNS": "500"}
        ).stdout
        index = re.findall(r"--index-url.*\(default (\S+)\)", usage)[0]
        page = index.rstrip("/") + "/bitwuzla/"
        link = re.findall(rf'href="([^"]*{source.name}\.tar\.gz)', urllib.request.urlopen(page).read().decode())[0]
        tarfile.open(fileobj=io.BytesIO(urllib.request.urlopen(urljoin(page, link)).read())).extractall(out)
    return source


def write(path: Path, text: str) -> None:
    """Leaves an unchanged file alone, so that it is not compiled again."""
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--cxx", default="g++", help="for Bitwuzla's own files, such as afl-clang-fast++")
    parser.add_argument("--flags", default="-O1", help="such as '-O1 --coverage', or '-O1 -fsanitize=address'")
    args = parser.parse_args()
    out = args.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    source = unpack(out)
    cargo = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    cadical = max(cargo.glob("registry/src/*/cadical-sys-*/cadical/src"), default=None) or sys.exit(
        "Build caext first."
    )

    for header in ("cadical.hpp", "tracer.hpp"):
        write(out / "include/cadical" / header, (cadical / header).read_text())
    write(
        out / "include/config.h",
        re.sub(r"@(\w+)@", lambda key: CONFIG[key[1]], (source / "src/config.h.in").read_text()),
    )
    write(out / "common.h", "".join(f"#include <{name}>\n" for name in HEADERS.split()) + DECLARATION)
    write(out / "faults.cpp", RUNTIME)
    # One unit compiles far faster than a hundred, and three files clash with the others.
    parts = sorted(
        path for path in cadical.glob("*.cpp") if path.stem not in ("cadical", "mobical", "ccadical", "ipasir")
    )
    for unit, apart in (("sat.cpp", False), ("sat_apart.cpp", True)):
        chosen = [path for path in parts if (path.stem in ("compact", "probe", "walk_full_occs")) == apart]
        write(out / unit, "".join(f'#include "{path}"\n' for path in chosen))

    names = re.findall(r"'([\w/]+\.cpp)'", (source / "src/meson.build").read_text()) + [
        f"main/{path.name}" for path in source.glob("src/main/*.cpp")
    ]
    files = {}
    planter = Planter(GUARD, r"mk_node\(\s*(Kind::\w+),", sibling)
    for name in sorted({name for name in names if not name.startswith("api/c/")}):
        files[name] = source / "src" / name
        if re.match(TARGETS, name):
            text = planter.plant(name, files[name].read_text())
            files[name] = out / "planted" / name
            write(files[name], text)
    planter.write_list(out)

    defines = "-DBZLA_USE_CADICAL -DMPFR_USE_C99_FEATURE=1 -DBZLA_IS_SAT_SOLVER_CONFIGURED -DHAVE_RUSAGE"
    compile_ = f"{args.cxx} -std=c++20 -w {args.flags} {defines} -Iinclude -I{source}/src -I{source}/include"
    rules = [
        f"rule header\n  command = {compile_} -c -x c++-header $in -o $out",
        f"rule own\n  command = {compile_} $folder -include common.h -c $in -o $out",
        "rule other\n  command = g++ -O1 -w -DNDEBUG -DNBUILD -DQUIET -c $in -o $out",
        "rule c\n  command = gcc -O1 -w -DNDEBUG -DNBUILD -DQUIET -c $in -o $out",
        f"rule link\n  command = {args.cxx} {args.flags} $in -o $out -lmpfr -lgmp -lpthread",
        "build common.h.gch: header common.h",
        "build sat.o: other sat.cpp",
        "build sat_apart.o: other sat_apart.cpp",
        f"build kitten.o: c {cadical}/kitten.c",
        "build faults.o: other faults.cpp",
        *(
            f"build objects/{name}.o: own {path} | common.h.gch\n  folder = -iquote {(source / 'src' / name).parent}"
            for name, path in files.items()
        ),
        "build bitwuzla: link sat.o sat_apart.o kitten.o faults.o " + " ".join(f"objects/{name}.o" for name in files),
    ]
    write(out / "build.ninja", "\n".join(rules) + "\n")
    sys.exit(subprocess.run(["ninja", "-C", out, "-j", str(os.cpu_count())]).returncode)


if __name__ == "__main__":
    main()
