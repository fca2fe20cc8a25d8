#!/usr/bin/env python3
"""Fails if the top-level modules of a crate in the workspace import each other in a cycle.

It reads paths as text, so it does not see a method that one module adds to another's type. Test
modules may import anything. With `--self-test` it checks itself on made-up crates instead.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

LEXEME = re.compile(
    r"""
      (?P<ignored> //[^\n]* | /\*.*?\*/                       # comments
                 | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes)      # raw strings
                 | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])' )     # strings and characters
    | \w+ | :: | \S
    """,
    re.VERBOSE | re.DOTALL,
)
TEST_MODULE = re.compile(r"# \[ cfg \( test \) \] (?:pub (?:\( \w+ \) )?)?mod (\w+) ([;{])")
PUBLIC_ITEM = re.compile(r"\bpub(?:\(\w+\))? (?:const fn|fn|struct|enum|trait|type|const|static|mod) (\w+)")


class Token(NamedTuple):
    text: str
    line: int


class Mention(NamedTuple):
    """A path in the code, and the name under which a `use` of it is known."""

    segments: list[str]
    name: str
    line: int


class Import(NamedTuple):
    """A mention, with the module that has it and its target both as paths from the crate's root."""

    module: list[str]
    target: list[str]
    name: str
    file: Path
    line: int


# For each module, the modules that it imports, each with the first `file:line` that does.
Graph = dict[str, dict[str, str]]


def tokens_of(file: Path) -> deque[Token]:
    text = file.read_text(encoding="utf-8")
    tokens: deque[Token] = deque()
    line, position = 1, 0
    for match in LEXEME.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if not match["ignored"]:
            tokens.append(Token(match[0], line))
    return tokens


def take(tokens: deque[Token], text: str) -> bool:
    """Drops the next token if it is `text`."""
    if tokens and tokens[0].text == text:
        tokens.popleft()
        return True
    return False


def read_path(tokens: deque[Token], prefix: list[str]) -> Iterator[Mention]:
    """Reads one path, which branches if it has braces, as in `a::{b, c::d as e}`."""
    if take(tokens, "{"):
        while tokens and not take(tokens, "}"):
            yield from read_path(tokens, prefix)
            take(tokens, ",")
        return
    token = tokens.popleft()
    segments = prefix if token.text == "self" and prefix else [*prefix, token.text]
    if take(tokens, "::"):
        yield from read_path(tokens, segments)
    else:
        name = tokens.popleft().text if take(tokens, "as") else segments[-1]
        yield Mention(segments, name, token.line)


def skip_block(tokens: deque[Token]) -> None:
    """Drops everything up to the brace that closes the current block."""
    depth = 1
    while tokens and depth:
        depth += {"{": 1, "}": -1}.get(tokens.popleft().text, 0)


def from_root(segments: list[str], module: list[str]) -> list[str] | None:
    """A path written in `module` as it is from the crate's root, or None if it cannot leave `module`."""
    if segments[0] == "crate":
        return segments[1:]
    if module and segments[0] not in ("self", "super"):
        return None
    path = list(module)
    for segment in segments:
        if segment == "super":
            path = path[:-1]
        elif segment != "self":
            path.append(segment)
    return path


def file_of(source: Path, module: list[str]) -> Path:
    path = source.joinpath(*module)
    return path / "mod.rs" if (path / "mod.rs").exists() else path.with_suffix(".rs")


def imports(source: Path, file: Path, module: list[str]) -> Iterator[Import]:
    """What `module`, which is in `file`, and its submodules name by paths from the crate's root."""
    tokens = tokens_of(file)
    # The module that each open brace lies in: `super` means something else within `mod name { .. }`.
    scopes = [module]
    while tokens:
        here, first = scopes[-1], tokens[0].text
        ahead = [tokens[n].text for n in range(min(14, len(tokens)))]
        if test_module := TEST_MODULE.match(" ".join(ahead)):
            while not take(tokens, test_module[2]):
                tokens.popleft()
            if test_module[2] == "{":
                skip_block(tokens)
        elif first == "mod" and ahead[2:3] in (["{"], [";"]):
            inner = [*here, ahead[1]]
            for _ in range(3):
                tokens.popleft()
            if ahead[2] == "{":
                scopes.append(inner)
            else:
                yield from imports(source, file_of(source, inner), inner)
        elif take(tokens, "use") or (first.isidentifier() and ahead[1:2] == ["::"]):
            for mention in read_path(tokens, []):
                path = from_root(mention.segments, here)
                # At the root, only a `use` gives a name that other modules can import.
                if path and (here or first == "use"):
                    yield Import(here, path, mention.name, file, mention.line)
        elif take(tokens, "{"):
            scopes.append(here)
        elif take(tokens, "}"):
            scopes.pop()
        else:
            tokens.popleft()


def owners_of(source: Path, found: list[Import]) -> dict[str, str]:
    """The top-level module behind each name at the crate's root."""
    modules = {each.module[0] for each in found if each.module}
    owners = {module: module for module in modules}
    for each in found:
        if each.module or each.target[0] not in modules:
            continue
        names = [each.name]
        if each.name == "*":
            file = file_of(source, each.target[:-1])
            names = PUBLIC_ITEM.findall(file.read_text(encoding="utf-8")) if file.exists() else []
            names += [inner.name for inner in found if inner.module == each.target[:-1] and inner.name != "*"]
        for name in names:
            owners.setdefault(name, each.target[0])
    return owners


def graph_of(root: Path) -> Graph:
    found = list(imports(root.parent, root, []))
    owners = owners_of(root.parent, found)
    graph: Graph = {module: {} for module in owners.values()}
    for each in found:
        if not each.module:
            continue
        names = [each.target[0]]
        if each.target == ["*"]:
            # A glob of the root imports whichever of the root's names the file goes on to use.
            names = [token.text for token in tokens_of(each.file)]
        for name in names:
            if name in owners and owners[name] != each.module[0]:
                graph[each.module[0]].setdefault(owners[name], f"{each.file}:{each.line}")
    return graph


def reachable(graph: Graph, start: str) -> set[str]:
    reached: set[str] = set()
    pending = [start]
    while pending:
        new = graph[pending.pop()].keys() - reached
        reached |= new
        pending.extend(new)
    return reached


def complaints(root: Path) -> list[str]:
    """For each group of modules that all reach each other: their names, then the imports among them."""
    graph = graph_of(root)
    reach = {module: reachable(graph, module) for module in graph}
    groups = {tuple(sorted(other for other in reach[module] if module in reach[other])) for module in graph}
    lines = []
    for group in sorted(groups - {()}):
        lines.append(f"{root.parent}: these modules import each other in a cycle: {', '.join(group)}")
        for module in group:
            for target, place in sorted(graph[module].items()):
                if target in group:
                    lines.append(f"  {place}: {module} imports {target}")
    return lines


def crate_roots(workspace: Path) -> list[Path]:
    # Python 3.9 has no TOML reader.
    members = re.search(r"^members\s*=\s*\[(.*?)\]", (workspace / "Cargo.toml").read_text(), re.M | re.S)
    if not members:
        sys.exit("Cargo.toml lists no members: run this in the workspace's root.")
    crates = [workspace]
    for pattern in re.findall(r'"([^"]+)"', members[1]):
        crates += sorted(workspace.glob(pattern))
    roots = [crate / "src" / name for crate in crates for name in ("lib.rs", "main.rs")]
    return [root for root in roots if root.exists()]


def self_test() -> None:
    """`high` imports `low`. Each case is the text of a file in `low`, and whether it closes the cycle."""
    cases = [
        ("use crate::high::High;", True),
        ("fn f() { crate::high::g::<u8>(); }", True),
        ("use crate::{low::{self, A}, High};", True),
        ("use crate::Alias;", True),
        ("use crate::globbed;", True),
        ("use super::super::high;", True),
        ("use super::{super::High};", True),
        ("use crate::*; fn f(_: High) {}", True),
        ("#[cfg(test)] mod tests {} use crate::High;", True),
        ("use super::high;", False),
        ("mod deeper { use super::super::high; }", False),
        ("#[cfg(test)] mod tests { use crate::High; }", False),
        ('const A: &str = "crate::High"; // crate::High', False),
    ]
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder)
        source = workspace / "member" / "src"
        (source / "low").mkdir(parents=True)
        (workspace / "Cargo.toml").write_text('members = ["member"]')
        (source / "lib.rs").write_text("mod low; mod high; pub use {high::{High, B as Alias}}; pub use high::*;")
        (source / "high.rs").write_text("use crate::low::A; pub fn globbed() {}")
        (source / "low" / "mod.rs").write_text("mod inner;")
        inner = source / "low" / "inner.rs"
        for text, is_cycle in cases:
            inner.write_text(f"//! A header.\n{text}")
            lines = [line for root in crate_roots(workspace) for line in complaints(root)]
            is_right = f"  {inner}:2: low imports high" in lines if is_cycle else not lines
            if not is_right:
                sys.exit(f"The self-test failed on `{text}`, which gave {lines}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--self-test", action="store_true", help="check this script on made-up crates")
    if parser.parse_args().self_test:
        self_test()
        return
    lines = [line for root in crate_roots(Path()) for line in complaints(root)]
    if lines:
        sys.exit("\n".join([*lines, "Move what they share to a lower layer, or put them in one folder."]))


if __name__ == "__main__":
    main()
