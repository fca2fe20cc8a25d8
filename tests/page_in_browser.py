"""Uses a report's page in Chromium as a reader would. `page.rs` makes the runs, and starts this.

Usage: python3 page_in_browser.py nights|hostile RUN_FOLDER
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright


def tab_to(page: Page, target: Locator) -> None:
    for _ in range(100):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError(f"the Tab key never reaches {target}")


def press(page: Page, *keys: str) -> None:
    for key in keys:
        page.keyboard.press(key)


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name).first


def listed(page: Page) -> Locator:
    return page.locator("#results tbody th")


def run_copied_command(page: Page) -> int:
    command = page.evaluate("navigator.clipboard.readText()")
    return subprocess.run(command, shell=True, check=False).returncode


def copy_a_findings_command(page: Page) -> None:
    expect(page.locator("h1")).to_have_text("Something got worse: 1 regression")
    tab_to(page, button(page, "Copy"))
    press(page, "Enter")
    expect(button(page, "Copied")).to_be_focused()
    assert run_copied_command(page) == 1


def find_why_a_query_is_not_judged(page: Page) -> None:
    tab_to(page, page.get_by_role("link", name="List these queries"))
    press(page, "Enter")
    expect(listed(page)).to_have_text(["set/strings.smt2"])
    tab_to(page, page.locator("#results td button").first)
    press(page, "ArrowRight", "Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Why this answer is not judged: It said unsat")
    expect(page.get_by_role("dialog")).to_contain_text("(str.len s)")
    press(page, "Escape")
    expect(button(page, "unsat, not judged")).to_be_focused()


def go_from_a_difference_to_its_finding(page: Page) -> None:
    tab_to(page, button(page, "Where they differ"))
    press(page, "Space")
    expect(listed(page)).to_have_text(["set/and.smt2", "set/product.smt2", "set/strings.smt2"])
    tab_to(page, page.locator("#results td button").first)
    press(page, "ArrowDown", "ArrowRight", "Enter")
    expect(page.get_by_role("dialog").locator("pre").last).to_contain_text("no products today")
    press(page, "Escape", "ArrowUp", "Enter")
    tab_to(page, page.get_by_role("dialog").get_by_role("link", name="mine-wrong-sat"))
    press(page, "Enter")
    expect(page.locator("details[open] summary").first).to_be_focused()


def filter_sort_and_turn_pages(page: Page) -> None:
    tab_to(page, button(page, "All"))
    press(page, "Enter")
    tab_to(page, page.get_by_role("searchbox"))
    for words, count in [("MINE:wrong", "of 1 query"), ("caext:wrong", "No query"), ("many sat", "of 30 queries")]:
        page.keyboard.type(words)
        expect(page.locator("#count")).to_contain_text(count)
        press(page, "Control+A", "Backspace")
    tab_to(page, page.locator("#results thead button").last)
    press(page, "Enter", "Enter")
    expect(listed(page).nth(0)).to_have_text("set/and.smt2")
    expect(listed(page).nth(1)).to_have_text("set/product.smt2")
    tab_to(page, button(page, "Next"))
    press(page, "Enter", "Enter")
    expect(page.locator("#count")).to_have_text("26 to 34 of 34 queries")


def compare_times(page: Page) -> None:
    expect(page.locator("#scatter")).to_contain_text("mine in the baseline")
    tab_to(page, page.locator("#across"))
    press(page, "Home")
    expect(page.locator("#balance")).to_contain_text("caext is the faster")
    tab_to(page, page.locator("#scatter"))
    press(page, "ArrowRight")
    name = page.locator("#point strong").inner_text()
    press(page, "Enter")
    expect(page.locator("#details-title")).to_have_text(f"mine on {name}")
    page.mouse.click(2, 2)
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.locator("#ring").click(force=True)
    expect(page.locator("#details-title")).to_have_text(f"mine on {name}")
    expect(page.get_by_role("dialog")).to_be_visible()
    button(page, "Close").click()


def fit_a_narrow_dark_window(page: Page) -> None:
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#results").evaluate("table => table.parentElement.scrollWidth") <= 360
    ink = page.evaluate("getComputedStyle(document.body).color")
    assert all(int(part) > 200 for part in re.findall(r"\d+", ink))
    expect(page.locator("figure text").first).to_have_css("fill", ink)


def keep_text_as_text(page: Page) -> None:
    button(page, "crash").click()
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text('=cmd $(touch pwned) `touch pwned`<b>".smt2')
    expect(dialog.locator("pre").last).to_contain_text("</script><script>document.title")
    dialog.get_by_role("button", name="Copy").click()
    expect(button(page, "Copied")).to_be_visible()
    assert run_copied_command(page) == 1 and not Path("pwned").exists()
    expect(page).to_have_title("caext: 1 finding")
    expect(page.locator("img, b")).to_have_count(0)


STEPS = {
    "nights": [
        copy_a_findings_command,
        find_why_a_query_is_not_judged,
        go_from_a_difference_to_its_finding,
        filter_sort_and_turn_pages,
        compare_times,
        fit_a_narrow_dark_window,
    ],
    "hostile": [keep_text_as_text, fit_a_narrow_dark_window],
}


def main() -> None:
    steps, folder = sys.argv[1:]
    address = Path(folder, "report.html").resolve().as_uri()
    errors: list[str] = []
    requests: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
        page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        for step in STEPS[steps]:
            step(page)
    assert errors == [] and requests == [address], (errors, requests)


if __name__ == "__main__":
    main()
