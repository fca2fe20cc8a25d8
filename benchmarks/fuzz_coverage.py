#!/usr/bin/env python3
"""Measures the speed of the `cargo fuzz` targets, the lines that they reach, and what guidance adds.

Usage: benchmarks/fuzz_coverage.py OUT [--time SECS] [--llvm DIR] [--targets NAME...]

Each target runs from its seeds, with its corpus in OUT. Then `engines` is given as many random inputs as
it tried while guided. Needs cargo-fuzz, and the LLVM tools of the compiler's version.
"""

import argparse
import json
import os
import random
import re
import resource
import subprocess
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
MEASURED = [PROJECT / "reference/src", PROJECT / "smtlib/src"]
INPUT_BYTES = 1024
FLAGS = ["-s", "none", "--no-trace-compares", "--codegen-units", "16"]


def output(*command: str | Path, **variables: str) -> str:
    done = subprocess.run(
        command, cwd=PROJECT, env=os.environ | variables, capture_output=True, text=True, errors="replace"
    )
    if done.returncode != 0:
        raise SystemExit(f"{command} failed:\n{done.stderr[-3000:]}")
    return done.stdout or done.stderr


def fuzz(target: str, out: Path, seconds: int) -> int:
    """Runs a target, prints its speed, and returns the number of inputs that it tried."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    log = output("fuzz/run", target, f"-max_total_time={seconds}", "-seed=1", CORPUS=str(out))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    runs, wall = map(int, re.findall(r"Done (\d+) runs in (\d+) second", log)[-1])
    busy = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{target}: {runs} inputs, {runs / wall:.0f} a second, {runs / busy:.0f} a second of processor time")
    return runs


def profile(target: str, corpora: list[Path], llvm: Path, to: Path) -> Path:
    output("cargo", "fuzz", "coverage", *FLAGS, "--llvm-path", llvm, target, *corpora)
    to.write_bytes((PROJECT / "fuzz/coverage" / target / "coverage.profdata").read_bytes())
    return to


def report(name: str, targets: list[str], profiles: list[Path], llvm: Path, out: Path) -> None:
    """Prints the share of lines reached, and leaves each line's count in OUT."""
    merged = out / f"{name}.profdata"
    output(llvm / "llvm-profdata", "merge", "-sparse", *profiles, "-o", merged)
    objects = [f"-object={next(PROJECT.glob(f'target/*/coverage/*/release/{each}'))}" for each in targets]
    arguments = [*objects, f"-instr-profile={merged}", "-sources", *map(str, MEASURED)]
    (out / f"{name}.txt").write_text(output(llvm / "llvm-cov", "show", "-show-instantiations=0", *arguments))
    summary = json.loads(output(llvm / "llvm-cov", "export", "-summary-only", *arguments))
    for unit in ["lines", "regions"]:
        reached = summary["data"][0]["totals"][unit]
        print(f"{name}: {reached['covered']} of {reached['count']} {unit}, {reached['percent']:.1f}%")


def unguided(count: int, llvm: Path, to: Path) -> Path:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            Path(folder, str(number)).write_bytes(rng.randbytes(INPUT_BYTES))
        return profile("engines", [Path(folder)], llvm, to)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--time", type=int, default=600, help="seconds for each target")
    parser.add_argument("--llvm", type=Path, default=Path("/usr/lib/llvm-22/bin"))
    parser.add_argument("--targets", nargs="+", help="all, unless given")
    args = parser.parse_args()
    out, targets = args.out.resolve(), args.targets or output("cargo", "fuzz", "list").split()
    output("cargo", "fuzz", "build", *FLAGS)
    runs = {target: fuzz(target, out, args.time) for target in targets}
    profiles = {each: profile(each, [out / each], args.llvm, out / f"{each}.profdata") for each in targets}
    report("together", targets, list(profiles.values()), args.llvm, out)
    if "engines" in targets:
        report("guided", ["engines"], [profiles["engines"]], args.llvm, out)
        blind = unguided(runs["engines"], args.llvm, out / "random.profdata")
        report("unguided", ["engines"], [blind], args.llvm, out)


if __name__ == "__main__":
    main()
