"""Measures how many formulas a campaign tests, beside how many Z3 alone answers in as much time.

Usage: python3 benchmarks/campaign.py CAEXT [OTHER_CAEXT...] [--time SECS] [--seed N]

Z3 alone gets the random scripts of a campaign, in one process for each core, with `-t:50`.
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SOLVER = "z3@5.5.0"
BATCH = 100
# Z3 does not always heed its own limit. A batch that hangs is given up, and only what it answered is counted.
BATCH_SECONDS = 4
MARKER = "script-done"


@dataclass
class Result:
    formulas: int
    seconds: float
    processor_seconds: float


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def scripts(caext: str, folder: Path, seed: int, count: int) -> list[str]:
    command = [caext, "gen", "random", "--profile", "z3", "--seed", str(seed), "--count", str(count)]
    subprocess.run([*command, "--out", folder], check=True, stdout=subprocess.DEVNULL)
    texts = []
    for path in sorted(folder.glob("*.smt2")):
        lines = (line for line in path.read_text().splitlines() if not line.startswith(("(set-info :status", "(exit")))
        texts.append("\n".join(lines) + f'\n(echo "{MARKER}")\n(reset)\n')
    return texts


def answer(z3: str, batch: list[str]) -> tuple[int, float]:
    """How many of the scripts Z3 gets through, and the seconds that it then loses on one that hangs."""
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write("".join(batch))
        file.flush()
        command = [z3, "-t:50", f"-T:{BATCH_SECONDS}", file.name]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
            done, last = 0, time.monotonic()
            for line in child.stdout or []:
                if MARKER in line:
                    done, last = done + 1, time.monotonic()
        return done, time.monotonic() - last if done < len(batch) else 0.0


def alone(z3: str, texts: list[str], jobs: int) -> Result:
    """Time that is lost to a hang is left out, in Z3's favour."""
    batches = [texts[start : start + BATCH] for start in range(0, len(texts), BATCH)]

    def timed(batch: list[str]) -> tuple[int, float, float]:
        start = time.monotonic()
        return *answer(z3, batch), time.monotonic() - start

    before = processor_seconds()
    with ThreadPoolExecutor(jobs) as pool:
        done, lost, taken = (sum(column) for column in zip(*pool.map(timed, batches), strict=True))
    return Result(int(done), (taken - lost) / jobs, (processor_seconds() - before) * (1 - lost / taken))


def campaign(caext: str, folder: Path, seed: int, seconds: int) -> Result:
    command = [caext, "fuzz", "--solver", SOLVER, "--seed", str(seed), "--time", str(seconds)]
    before, start = processor_seconds(), time.monotonic()
    subprocess.run([*command, "--out", folder], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    formulas = json.loads((folder / "run.json").read_text())["campaign"]["formulas"]
    return Result(formulas, time.monotonic() - start, processor_seconds() - before)


def describe(result: Result, peer: Result) -> str:
    rate, by_processor = result.formulas / result.seconds, result.formulas / result.processor_seconds
    return (
        f"{result.formulas} formulas in {result.seconds:.1f} s:"
        f" {rate:.0f} a second ({rate * peer.seconds / peer.formulas:.0%}),"
        f" {by_processor:.0f} a processor second ({by_processor * peer.processor_seconds / peer.formulas:.0%})"
    )


def findings(folder: Path) -> str:
    """A wrong value or core may be the same bug as a wrong answer, so those are also counted apart."""
    kinds = [json.loads(path.read_text())["kind"] for path in folder.glob("findings/*/finding.json")]
    return f"{len(kinds)} findings, {kinds.count('wrong-value') + kinds.count('wrong-core')} of them in values or cores"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("programs", nargs="+")
    parser.add_argument("--time", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    first = arguments.programs[0]
    installed = subprocess.run([first, "solvers", "install", SOLVER], check=True, capture_output=True, text=True)
    z3 = installed.stdout[installed.stdout.index("/") :].strip()
    with tempfile.TemporaryDirectory() as scratch:
        texts = scripts(first, Path(scratch, "set"), arguments.seed, 40 * arguments.time)
        peer = alone(z3, texts, len(os.sched_getaffinity(0)))
        print(f"Z3 alone: {describe(peer, peer)}", flush=True)
        for number, program in enumerate(arguments.programs):
            folder = Path(scratch, f"campaign-{number}")
            result = campaign(program, folder, arguments.seed, arguments.time)
            print(f"{program}: {describe(result, peer)}, {findings(folder)}", flush=True)


if __name__ == "__main__":
    main()
