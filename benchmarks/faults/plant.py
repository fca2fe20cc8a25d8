"""Plants faults in a solver's C or C++ by two mechanical edits, so that nobody chooses them.

A *lost condition* makes one operand of `&&` always true. A *wrong operator* puts a sibling in the place of the operator
that was meant. All are compiled in at once, and FAULT=N switches on the N-th. With FAULT_LOG=FILE, the program appends
the number of each fault that would have changed a value, once for each process.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

DECLARATION = "#include <stdbool.h>\nbool planted_fault(int number);\n"
RUNTIME = r"""#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
bool planted_fault(int number) {
  static bool is_set_up, logged[1 << 16];
  static const char *log;
  static int active;
  if (!is_set_up) {
    is_set_up = true;
    log = getenv("FAULT_LOG");
    active = getenv("FAULT") ? atoi(getenv("FAULT")) : 0;
  }
  if (log && !logged[number]) {
    logged[number] = true;
    FILE *file = fopen(log, "a");
    if (file) fprintf(file, "%d\n", number), fclose(file);
  }
  return number == active;
}
"""


def blanked(text: str) -> str:
    return re.sub(r"\S", " ", text)


def operand_end(code: str, start: int) -> int:
    depth = 0
    for at in range(start, len(code)):
        depth += (code[at] in "([{") - (code[at] in ")]}")
        if depth < 0 or depth == 0 and (code[at] in ";?," or code[at : at + 2] in ("&&", "||")):
            return at
    return len(code)


def code_of(text: str) -> str:
    """The text with spaces for its comments, strings, directives and assertions."""
    no_code = r'//.*|/\*(?s:.*?)\*/|"(?:\\.|[^"\\\n])*"|(?m:^#(?:.*\\\n)*.*)'
    code = re.sub(no_code, lambda match: blanked(match[0]), text)
    for match in re.finditer(r"\bassert\(", code):
        end = operand_end(code, match.start())
        code = code[: match.start()] + blanked(code[match.start() : end]) + code[end:]
    return code


@dataclass
class Planter:
    # A pattern for the conditions that are kept, since any formula finds their loss.
    guard: str
    # A pattern whose first group is an operator.
    operator: str
    sibling: Callable[[str], str | None]
    sites: list[str] = field(default_factory=list)

    def plant(self, name: str, text: str) -> str:
        def site(at: int, kind: str) -> str:
            line = text.count("\n", 0, at) + 1
            self.sites.append(f"{name}:{line}\t{kind}")
            return f"planted_fault({len(self.sites)})"

        code = code_of(text)
        insertions = []
        for match in re.finditer(r"\s&&\s", code):
            end = operand_end(code, match.end())
            if not re.search(self.guard, code[match.end() : end]):
                insertions += [(match.end(), "(("), (end, f") || {site(match.end(), 'lost condition')})")]
        for match in re.finditer(self.operator, code):
            if sibling := self.sibling(match[1]):
                switch = site(match.start(1), "wrong operator")
                insertions += [(match.start(1), f"({switch} ? {sibling} : "), (match.end(1), ")")]
        planted = text
        for at, piece in sorted(insertions, key=lambda insertion: insertion[0], reverse=True):
            planted = planted[:at] + piece + planted[at:]
        return planted

    def write_list(self, out: Path) -> None:
        (out / "faults.tsv").write_text("".join(f"{number}\t{site}\n" for number, site in enumerate(self.sites, 1)))


def both_ways(pairs: str) -> dict[str, str]:
    """The siblings in a text like `ADD/SUB AND/OR`."""
    forwards = dict(pair.split("/") for pair in pairs.split())
    return {second: first for first, second in forwards.items()} | forwards
