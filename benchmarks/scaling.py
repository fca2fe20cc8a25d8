"""Measures how time and memory grow when an easy input gets ten times as large.

Usage: python3 benchmarks/scaling.py CAEXT [SIZE]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable

WORD = "(_ BitVec 32)"
MEMORY = f"(Array {WORD} {WORD})"


def number(value: int) -> str:
    return f"(_ bv{value} 32)"


def constants(prefix: str, count: int) -> str:
    return "".join(f"(declare-const {prefix}{n} {WORD})\n" for n in range(count))


def chain(size: int, index: Callable[[int], str]) -> str:
    stores = "".join(f" {index(n)} e{n})" for n in range(size))
    zeros = f"((as const {MEMORY}) {number(0)})"
    return constants("e", size) + f"(define-fun m () {MEMORY} {'(store ' * size}{zeros}{stores})\n"


def stores(size: int) -> str:
    read = f"(assert (= (select m i0) {number(7)}))"
    return constants("i", size) + chain(size, lambda n: f"i{n}") + read + "(check-sat)"


def reads(size: int) -> str:
    facts = "".join(f"(assert (= (select a i{n}) {number(n)}))\n" for n in range(size))
    return constants("i", size) + f"(declare-const a {MEMORY})" + facts + "(check-sat)"


def known_indices(size: int) -> str:
    facts = "".join(f"(assert (= (select m {number(n)}) {number(n + 1)}))\n" for n in range(size))
    return chain(size, number) + facts + "(check-sat)"


def unknown_indices(size: int) -> str:
    facts = "".join(f"(assert (= (select m i{n}) {number(n + 1)}))\n" for n in range(size))
    return constants("i", size) + chain(size, lambda n: f"i{n}") + facts + "(check-sat)"


def queries(size: int) -> str:
    each = (
        f"(push 1) (assert (= (select a (bvadd i0 {number(n + 1)})) i0)) (check-sat) (pop 1)\n" for n in range(size)
    )
    return constants("i", 1) + f"(declare-const a {MEMORY}) (assert (bvult (select a i0) i0))" + "".join(each)


def growing(size: int) -> str:
    each = (f"(assert (bvult (select a i{n}) {number(n + 1)})) (check-sat)\n" for n in range(size))
    return constants("i", size) + f"(declare-const a {MEMORY})" + "".join(each)


def measure(program: str, text: str) -> tuple[float, float]:
    """Processor seconds and peak MiB."""
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file, tempfile.TemporaryFile() as answers:
        file.write(text)
        file.flush()
        child = subprocess.Popen([program, "solve", "--timeout", "20", file.name], stdout=answers)
        usage = os.wait4(child.pid, 0)[2]
        answers.seek(0)
        if set(answers.read().split()) != {b"sat"}:
            return float("inf"), float("inf")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    program, size = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 2000
    for family in (stores, reads, known_indices, unknown_indices, queries, growing):
        (time, memory), (more_time, more_memory) = (measure(program, family(n)) for n in (size, 10 * size))
        print(
            f"{family.__name__:16} {time:6.2f} s to {more_time:6.2f} s ({more_time / time:5.1f}x)"
            f"   {memory:5.0f} MiB to {more_memory:5.0f} MiB ({more_memory / memory:4.1f}x)",
            flush=True,
        )


if __name__ == "__main__":
    main()
