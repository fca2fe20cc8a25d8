"""Measures how long Chromium takes to open a report's page as its run grows. It needs Playwright.

The run folder is copied, and its benchmarks are repeated under new names until it has enough queries.

Usage: python3 benchmarks/large_page.py CAEXT RUN_FOLDER
"""

import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

SIZES = [1_000, 25_000, 100_000]
REPEATS = 5


def repeat_journal(source: Path, target: Path, queries: int) -> None:
    lines = source.read_text().splitlines()
    written = 0
    with target.open("w") as out:
        for number, line in enumerate(itertools.cycle(lines)):
            entry = json.loads(line)
            entry["number"] = number
            for row in entry["rows"]:
                row["benchmark"] = f"{number}-{row['benchmark']}"
            print(json.dumps(entry), file=out)
            if "not_run" not in entry:
                written += len({row["query"] for row in entry["rows"]})
            if written >= queries:
                return


def seconds_to_open_and_sort(browser: Browser, file: Path) -> tuple[float, float, float]:
    """The time to open, the processor time of the page's process by then, and the time to sort a column."""
    page = browser.new_page()
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")
    start = time.perf_counter()
    page.goto(file.as_uri())
    page.evaluate("new Promise(requestAnimationFrame)")
    opening = time.perf_counter() - start
    metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
    start = time.perf_counter()
    page.evaluate("document.querySelector('#results th:last-child button').click(); new Promise(requestAnimationFrame)")
    sorting = time.perf_counter() - start
    page.close()
    return opening, metrics["ProcessTime"], sorting


def main() -> None:
    caext, folder = sys.argv[1:]
    print("queries  page (MB)  open (s)  processor (s)  sort (s)")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
        run = Path(shutil.copytree(folder, f"{scratch}/run"))
        for size in SIZES:
            repeat_journal(Path(folder, "journal.jsonl"), run / "journal.jsonl", size)
            subprocess.run([caext, "report", run], check=True, stdout=subprocess.DEVNULL)
            file = run / "report.html"
            times = [seconds_to_open_and_sort(browser, file) for _ in range(REPEATS)]
            opening, processor, sorting = (statistics.median(column) for column in zip(*times))
            print(f"{size:7}  {file.stat().st_size / 1e6:9.1f}  {opening:8.2f}  {processor:13.2f}  {sorting:8.2f}")


if __name__ == "__main__":
    main()
