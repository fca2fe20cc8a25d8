"""How many planted faults does a pull-request gate catch, beside the solver's own regression tests?

SUBJECT is a folder made by `build_bitwuzla.py` or `build_yices.py`. A fault is *touched* if it would have changed a
value. The regression tests *catch* it if one changes its answers or its exit code, which shows that it does harm. The
sample takes from the source files in turn: of the faults that the tests catch, or, where the source has no tests, of
those that some campaign touches.
"""

import argparse
import json
import os
import random
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, count, islice, repeat, zip_longest
from pathlib import Path

MOST_TESTS = 150
Outcome = tuple[int, list[str]] | None


def logged(log: Path) -> set[int]:
    return set(map(int, log.read_text().split())) if log.exists() else set()


class Tests:
    """The solver's own regression tests."""

    def __init__(self, program: Path, log: Path) -> None:
        self.program = program
        self.right: dict[Path, Outcome] = {}
        self.touching: dict[int, list[Path]] = defaultdict(list)
        for test in sorted(program.parent.glob("*/test/regress/**/*.smt2")):
            log.unlink(missing_ok=True)
            self.right[test] = self.outcome(test, 1, {"FAULT_LOG": str(log)})
            for fault in logged(log) if self.right[test] else ():
                self.touching[fault].append(test)

    def outcome(self, test: Path, limit: float, variables: dict[str, str]) -> Outcome:
        try:
            done = subprocess.run([self.program, test], capture_output=True, timeout=limit, env=variables)
        except subprocess.TimeoutExpired:
            return None
        return done.returncode, re.findall(r"(?m)^(?:sat|unsat|unknown)$", done.stdout.decode(errors="replace"))

    def catch(self, fault: int) -> bool:
        tests = self.touching.get(fault, [])[:MOST_TESTS]
        return any(self.outcome(test, 2, {"FAULT": str(fault)}) not in (None, self.right[test]) for test in tests)


@dataclass
class Gate:
    """One way to run `caext fuzz`: the program, and further flags."""

    words: list[str]
    program: Path
    work: Path
    seed: int

    def start(self, name: str, fault: int, flags: list[str], log: Path | None = None) -> subprocess.Popen[str]:
        solver = f"{self.program.name}=/usr/bin/env FAULT={fault} {self.program}"
        command = [self.words[0], "fuzz", "--solver", solver, "--jobs", "1", "--out", str(self.work / name)]
        shutil.rmtree(self.work / name, ignore_errors=True)
        variables = {"CAEXT_CACHE": str(self.work / "cache")} | ({"FAULT_LOG": str(log)} if log else {})
        return subprocess.Popen(
            [*command, *flags, *self.words[1:]],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | variables,
        )

    def touched(self, seconds: str) -> set[int]:
        """Makes the baseline."""
        self.work.mkdir()
        flags = ["--time", seconds, "--seed", str(self.seed + 1000)]
        self.start("baseline", 0, flags, self.work / "log").communicate()
        return logged(self.work / "log")

    def edges(self) -> int:
        tally = json.loads((self.work / "baseline/run.json").read_text())["campaign"]
        return int(tally.get("edges", 0))

    def catches(self, fault: int, seconds: str) -> bool:
        """To save time, the campaign is interrupted as soon as it files a regression, which fails the gate."""
        name = f"gate-{fault}"
        gate = ["--baseline", str(self.work / "baseline"), "--fail-on", "regression"]
        with self.start(name, fault, ["--time", seconds, "--seed", str(self.seed), *gate]) as campaign:
            for line in campaign.stderr or ():
                if "unlike the earlier solver" in line:
                    campaign.send_signal(signal.SIGINT)
        return campaign.returncode == 1


def by_turns(sites: dict[int, str], is_wanted: Callable[[int], bool], seed: int) -> Iterable[int]:
    by_file = defaultdict(list)
    for fault, site in sites.items():
        by_file[site.split(":")[0]].append(fault)
    rng = random.Random(seed)
    files = rng.sample(list(by_file.values()), len(by_file))
    turns = zip_longest(*(rng.sample(faults, len(faults)) for faults in files))
    return (fault for fault in chain.from_iterable(turns) if fault and is_wanted(fault))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", type=Path)
    parser.add_argument("gates", nargs="+", help="a caext program with flags, such as 'caext --no-guidance'")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="each chooses a sample, and the formulas")
    parser.add_argument("--faults", type=int, default=60, help="the size of the sample")
    parser.add_argument("--time", default="20", help="seconds of one core for each fault")
    parser.add_argument("--baseline", default="60", help="seconds of the campaign that the gate compares with")
    args = parser.parse_args()
    subject = args.subject.resolve()
    program = next(subject / name for name in ("bitwuzla", "yices") if (subject / name).exists())
    lines = (line.split("\t", 1) for line in (subject / "faults.tsv").read_text().splitlines())
    sites = {int(number): site for number, site in lines}

    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        tests = Tests(program, Path(scratch) / "log")
        print(f"{len(sites)} faults; the regression tests touch {len(tests.touching)}")
        for seed in args.seeds:
            folders = (Path(scratch) / f"{seed}-{number}" for number in count())
            gates = [Gate(shlex.split(gate), program, next(folders), seed) for gate in args.gates]
            touched = list(pool.map(lambda gate: gate.touched(args.baseline), gates))
            is_wanted = tests.catch if tests.touching else set().union(*touched).__contains__
            sample = list(islice(by_turns(sites, is_wanted, seed), args.faults))
            for gate, own in zip(gates, touched):
                caught = sum(pool.map(gate.catches, sample, repeat(args.time)))
                print(
                    f"seed {seed}, {shlex.join(gate.words)}: {len(own)} faults touched, {gate.edges()} edges,",
                    f"{caught} of {len(sample)} faults caught",
                    flush=True,
                )
        print("false alarm:", any(pool.map(lambda gate: gate.catches(0, args.time), gates)))


if __name__ == "__main__":
    main()
