#!/usr/bin/env python3
"""Counts the distinct bugs that `caext fuzz` and yinyang find in an old Z3, side by side on one core each.

Usage: benchmarks/finding_power.py OUT SEEDS... [--time SECS] [--release VERSION]

A trigger counts if `caext check` confirms a fault of the old release on it. Two triggers are one bug if the
same release fixed both, so all bugs that are still open count as one. yinyang's `opfuzz` compares the old
release, which validates its own models, with the newest. Needs `caext` and `opfuzz` on PATH.
"""

import argparse
import bisect
import os
import random
import re
import shutil
import signal
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RELEASES = """4.8.7 4.8.8 4.8.9 4.8.10 4.8.12 4.8.14 4.8.15 4.8.17 4.9.1 4.10.2 4.11.2 4.12.1 4.12.2 4.12.4 4.12.6
4.13.0 4.13.4 4.14.1 4.15.1 4.15.4 4.15.8 4.16.0 5.0.0 5.1.0 5.3.3 5.4.2 5.5.0""".split()
LARGEST_SEED = 20_000
MOST_TRIGGERS = 200
TIMEOUT = "2"
AT_FAULT = 1


def gather_seeds(folders: list[Path], to: Path) -> None:
    """Copies the files that both tools can use into one folder."""
    to.mkdir(parents=True)
    files = sorted(file for folder in folders for file in folder.rglob("*.smt2"))
    for number, file in enumerate(files):
        if file.stat().st_size <= LARGEST_SEED:
            shutil.copy(file, to / f"{number}.smt2")


def program(release: str, cache: Path) -> Path:
    return next(cache.glob(f"z3*{release}*/**/bin/z3"))


def run_caext(out: Path, release: str, seconds: int) -> list[Path]:
    command = ["caext", "fuzz", "seeds", "--solver", f"z3@{release}", "--time", str(seconds), "--jobs", "1"]
    command += ["--seed", "1", "--timeout", TIMEOUT, "--out", "caext"]
    subprocess.run(command, cwd=out, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return sorted(out.glob("caext/findings/*/reduced.smt2"))


def run_yinyang(out: Path, old: Path, new: Path, seconds: int) -> list[Path]:
    end = time.monotonic() + seconds
    # With its option `-q` it exits at once.
    command = ["opfuzz", "-n", "-t", TIMEOUT, "-i", "30", f"{old} model_validate=true;{new}", "seeds"]
    calls = 0
    # It stops after one pass over the seeds, or when its reader fails on one.
    while time.monotonic() < end:
        with (out / "yinyang.log").open("w+") as log:
            with subprocess.Popen(command, cwd=out, stdout=log, stderr=log, start_new_session=True) as fuzzer:
                try:
                    fuzzer.wait(end - time.monotonic())
                except subprocess.TimeoutExpired:
                    os.killpg(fuzzer.pid, signal.SIGKILL)
            log.seek(0)
            calls += max(map(int, re.findall(r"Performed (\d+) solver calls", log.read())), default=0)
    if calls == 0:
        raise SystemExit(f"yinyang never called a solver; see {out / 'yinyang.log'}")
    print(f"yinyang made {calls} solver calls")
    return sorted(out.glob("bugs/*.smt2"))


def is_at_fault(release: str, trigger: Path) -> bool:
    command = ["caext", "check", str(trigger), "--solver", f"z3@{release}", "--timeout", TIMEOUT]
    return subprocess.run(command, capture_output=True).returncode == AT_FAULT


def fate(trigger: Path, releases: list[str]) -> str | None:
    """The release that fixed the fault, or None if the oldest is not shown to have one."""
    if not is_at_fault(releases[0], trigger):
        return None
    if is_at_fault(releases[-1], trigger):
        return "open"
    return releases[bisect.bisect_left(releases, True, 1, key=lambda each: not is_at_fault(each, trigger))]


def count(tool: str, triggers: list[Path], releases: list[str]) -> None:
    sample = random.Random(1).sample(triggers, min(len(triggers), MOST_TRIGGERS))
    fates = Counter(fate(trigger, releases) for trigger in sample)
    unconfirmed = fates.pop(None, 0)
    print(f"{tool}: {len(fates)} bugs from {len(sample)} of {len(triggers)} triggers, {unconfirmed} unconfirmed")
    print(f"  triggers by fixing release: {dict(fates)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("seeds", type=Path, nargs="+")
    parser.add_argument("--time", type=int, default=600)
    parser.add_argument("--release", choices=RELEASES, default="4.8.7")
    args = parser.parse_args()
    out, releases = args.out.resolve(), RELEASES[RELEASES.index(args.release) :]
    cache = Path(os.environ.setdefault("CAEXT_CACHE", str(out / "solvers"))).resolve()
    subprocess.run(["caext", "solvers", "install", *(f"z3@{each}" for each in releases)], check=True)
    gather_seeds(args.seeds, out / "seeds")
    with ThreadPoolExecutor() as pool:
        ours = pool.submit(run_caext, out, args.release, args.time)
        old, new = program(releases[0], cache), program(releases[-1], cache)
        theirs = pool.submit(run_yinyang, out, old, new, args.time)
    count("caext", ours.result(), releases)
    count("yinyang", theirs.result(), releases)


if __name__ == "__main__":
    main()
