#!/usr/bin/env python3
"""Compares `caext reduce --test` with ddSMT on generated scripts with strings and nonlinear arithmetic.

Usage: benchmarks/reduce_any.py [--seeds N...] [--keep DIR]

Both get the same test, which runs Z3 5.5.0, and the same number of jobs. The default seeds were not
used in tuning the reducer. Needs `caext` and `ddsmt` on PATH.
"""

import argparse
import os
import random
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# Each operator is a template, whose letters after `$` are the sorts of its arguments.
LOGIC = ["(and $B $B $B)", "(or $B $B)", "(not $B)", "(=> $B $B)", "(<= $I $I)", "(= $I $I)"]
STRINGS = {
    "B": LOGIC + ["(str.contains $S $S)", "(str.prefixof $S $S)", "(str.in_re $S $R)", "(= $S $S)"],
    "I": ["(str.len $S)", "(str.indexof $S $S $I)", "(+ $I $I)", "(ite $B $I $I)"],
    "S": ["(str.++ $S $S $S)", "(str.replace $S $S $S)", "(str.substr $S $I $I)", "(str.at $S $I)"],
    "R": ["(re.* $R)", "(re.union $R $R)", "(re.++ $R $R)", "(re.opt $R)"],
}
NONLINEAR = {
    "B": LOGIC + ["(< $Q $Q)", "(distinct $I $I)", "(>= $Q $Q)"],
    "I": ["(* $I $I)", "(+ $I $I $I)", "(- $I $I)", "(mod $I 7)", "(abs $I)", "(ite $B $I $I)"],
    "Q": ["(* $Q $Q)", "(+ $Q $Q)", "(/ $Q 4.0)", "(to_real $I)", "(ite $B $Q $Q)"],
}
SORTS = {"B": "Bool", "I": "Int", "Q": "Real", "S": "String"}
LEAST_BYTES = 2500
Z3_LIMITS = ["-T:2", "rlimit=50000"]


@dataclass
class Goal:
    """A stand-in for a bug: Z3 gives this answer without an error, and the script has these operators."""

    operators: dict[str, list[str]]
    answer: str
    words: list[str]


GOALS = [
    Goal(STRINGS, "sat", ["str.replace", "str.in_re"]),
    Goal(NONLINEAR, "unsat", ["(* ", "(mod "]),
    Goal(STRINGS, "unsat", ["str.indexof", "re.union"]),
    Goal(NONLINEAR, "sat", ["(forall ", "(* ", "to_real"]),
    Goal(STRINGS, "sat", ["(let ", "str.substr", "str.contains"]),
]


class Generator:
    def __init__(self, rng: random.Random, operators: dict[str, list[str]]) -> None:
        self.rng = rng
        self.operators = {sort: list(templates) for sort, templates in operators.items()}
        self.sorts = [sort for sort in operators if sort in SORTS]
        self.symbols: dict[str, list[str]] = {sort: [] for sort in operators}
        self.count = 0

    def name(self, stem: str) -> str:
        self.count += 1
        return f"{stem}_{self.count}"

    def leaf(self, sort: str) -> str:
        if self.symbols[sort] and self.rng.random() < 0.75:
            return self.rng.choice(self.symbols[sort])
        word = "".join(self.rng.choices("abc01", k=self.rng.randint(1, 5)))
        number = self.rng.randint(0, 40)
        literals = {"I": f"{number}", "Q": f"{number}.5", "S": f'"{word}"', "R": f'(str.to_re "{word}")'}
        return literals.get(sort, "true")

    def within(self, name: str, bound: str, sort: str, depth: int) -> str:
        self.symbols[bound].append(name)
        body = self.term(sort, depth)
        self.symbols[bound].pop()
        return body

    def term(self, sort: str, depth: int) -> str:
        chance = self.rng.random()
        if depth == 0 or chance < 0.1:
            return self.leaf(sort)
        if chance < 0.2 and sort in SORTS:
            name, bound = self.name("?v"), self.rng.choice(self.sorts)
            return f"(let (({name} {self.term(bound, depth - 1)})) {self.within(name, bound, sort, depth - 1)})"
        if chance < 0.24 and sort == "B":
            name = self.name("k")
            return f"(forall (({name} Int)) {self.within(name, 'I', 'B', depth - 1)})"
        first, *rest = self.rng.choice(self.operators[sort]).split("$")
        return first + "".join(self.term(part[0], depth - 1) + part[1:] for part in rest)

    def declarations(self) -> str:
        lines = ["(set-logic ALL)"]
        for sort in self.sorts * 4:
            self.symbols[sort].append(self.name("input"))
            lines.append(f"(declare-fun {self.symbols[sort][-1]} () {SORTS[sort]})")
        for sort in self.sorts:
            name, parameter, bound = self.name("helper"), self.name("arg"), self.rng.choice(self.sorts)
            body = self.within(parameter, bound, sort, 2)
            lines.append(f"(define-fun {name} (({parameter} {SORTS[bound]})) {SORTS[sort]} {body})")
            self.operators[sort].append(f"({name} ${bound})")
        return "\n".join([*lines, ""])

    def assertion(self) -> str:
        return f"(assert {self.term('B', 4)})\n"


def write_test(path: Path, z3: str, goal: Goal) -> None:
    """Z3 is limited by effort rather than time, so that the test is deterministic."""
    lines = ["#!/bin/sh", f'answer=$({shlex.join([z3, *Z3_LIMITS])} "$1" 2>&1)']
    lines.append(f'[ "$answer" = {goal.answer} ] || exit 1')
    lines += [f'grep -qF {shlex.quote(word)} "$1" || exit 1' for word in goal.words]
    path.write_text("\n".join([*lines, ""]))
    path.chmod(0o755)


def passes(test: Path, script: Path) -> bool:
    return subprocess.run([test, script], check=False).returncode == 0


def write_script(path: Path, generator: Generator, z3: str, test: Path) -> None:
    """Adds assertions that Z3 can satisfy, until the script is large enough and one more passes the test."""
    text = generator.declarations()
    while True:
        longer = text + generator.assertion()
        path.write_text(longer + "(check-sat)\n")
        if len(text) >= LEAST_BYTES and passes(test, path):
            return
        answer = subprocess.run([z3, *Z3_LIMITS, path], capture_output=True, text=True, check=False).stdout
        if answer == "sat\n":
            text = longer


def seconds(command: list[str]) -> float:
    start = time.monotonic()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.monotonic() - start


def compare(seed: int, folder: Path, z3: str, jobs: int) -> str:
    goal, rng = GOALS[seed % len(GOALS)], random.Random(seed)
    test = folder / f"{seed}-test"
    original, ours, theirs = (folder / f"{seed}-{name}.smt2" for name in ["original", "caext", "ddsmt"])
    write_test(test, z3, goal)
    write_script(original, Generator(rng, goal.operators), z3, test)
    reduce = ["caext", "reduce", str(original), "--test", f"{shlex.quote(str(test))} {{}}"]
    our_time = seconds([*reduce, "-j", str(jobs), "--time", "3600", "-o", str(ours)])
    their_time = seconds(["ddsmt", "-j", str(jobs), "--timeout", "10", str(original), str(theirs), str(test)])
    if not (passes(test, ours) and passes(test, theirs)):
        raise SystemExit(f"seed {seed}: a result fails the test")
    theory = "strings" if goal.operators is STRINGS else "nonlinear"
    return (
        f"{seed} {theory} {original.stat().st_size} {our_time:.1f} {ours.stat().st_size} "
        f"{their_time:.1f} {theirs.stat().st_size}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[100, 101, 102, 103, 104])
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--keep", type=Path, help="a folder for the scripts and the results")
    arguments = parser.parse_args()
    installed = subprocess.check_output(["caext", "solvers", "install", "z3@5.5.0"], text=True)
    z3 = installed[installed.index("/") :].strip()
    print("seed theory bytes caext_s caext_bytes ddsmt_s ddsmt_bytes")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for seed in arguments.seeds:
            print(compare(seed, folder, z3, arguments.jobs), flush=True)


if __name__ == "__main__":
    main()
