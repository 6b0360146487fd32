"""Follows `include`, XInclude and file entities, to local files under the model's folder only."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ftx.core.errors import ModelError
from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.tree import ENTITY, Node, XmlDocument, parse, relocate
from ftx.formats.mef.vocabulary import ROOTS
from ftx.formats.source import Source, read_bounded

MAX_DEPTH = 40
MAX_REPEATED_BYTES = 4_000_000
"""A file may be included again, as a template is, but repeats must not multiply without end."""

_LEAST_COST = 1000  # of a repeat, so that tiny files cannot be opened millions of times
_ADDRESS = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2}")
_POINTER = re.compile(r"xpointer\(\s*((?:/(?:[\w-]+|\*))+)\s*\)")
_MODEL_LEVEL = ("model-data", "define-fault-tree", "define-event-tree", "define-initiating-event")


class _Site(NamedTuple):
    """Where an include stands. `chain` has the real path of every file that led there."""

    path: Path
    folder: Path
    chain: tuple[Path, ...]
    entities: dict[str, str]
    declared_in: Path


class Includes:
    """Puts the content of other files in place.

    An included file that is a whole model joins `models`, once, like a file named beside the
    first. Every file read joins `paths`, which gives each one spelling. Both are keyed by real
    path. `absorbed` has the files that became part of another.
    """

    def __init__(self, checks: Checks, models: dict[Path, Node], paths: dict[Path, str]) -> None:
        self._paths = paths
        self._opened: set[Path] = set()
        self.absorbed: set[Path] = set()
        self._checks = checks
        self._models = models
        self._repeated = 0

    def follow(self, path: Path, document: XmlDocument) -> None:
        """Expands a file that the user named. Its folder bounds all that it may reach."""
        site = _Site(path, _real(path.parent), (_real(path),), document.entities, path)
        self._expand(document.root, document.root.tag, site)

    def _expand(self, root: Node, tag: str, site: _Site) -> None:
        """`tag` is that of the element whose content the root's children are."""
        stack = [(root, tag)]
        while stack:
            node, tag = stack.pop()
            children: list[Node] = []
            for child in node:
                if child.tag == ENTITY:
                    children += self._entity(child, node, tag, site)
                elif child.tag.rpartition(":")[2] == "include":
                    children += self._include(child, tag, site)
                else:
                    children.append(child)
                    stack.append((child, child.tag))
            node[:] = children

    def _entity(self, use: Node, parent: Node, tag: str, site: _Site) -> list[Node]:
        address = site.entities[use.attrs["name"]]
        path = self._locate(use, address, site.declared_in, site, escaped=True)
        if path is None or (document := self._parse(use, path, site.entities)) is None:
            return []
        holder, inner = document.root, site._replace(path=path, chain=(*site.chain, _real(path)))
        parent.text += holder.text
        if len(holder) == 1 and holder[0].tag in ROOTS:
            return self._whole(use, holder[0], tag, inner)
        self._expand(holder, tag, inner)
        self.absorbed.add(inner.chain[-1])
        return _placed(holder, use)

    def _include(self, use: Node, tag: str, site: _Site) -> list[Node]:
        checks = self._checks
        xinclude = use.tag != "include" or "href" in use.attrs
        count = len(checks.diagnostics)
        checks.leaf(use, *(("href", "xpointer", "parse") if xinclude else ("file",)))
        checks.choice(use, "parse", ("xml",))
        address = checks.text(use, "href" if xinclude else "file")
        pointer = _POINTER.fullmatch(use.attrs.get("xpointer", "xpointer(/*)").strip())
        if pointer is None:
            message = f"ftx does not follow the pointer {use.attrs['xpointer'][:60]!r}"
            checks.error(use, "include-pointer", message, "use a path: xpointer(/opsa-mef/*)")
        if address is None or pointer is None or len(checks.diagnostics) > count:
            return []
        path = self._locate(use, address, site.path, site, escaped=xinclude)
        if path is None or (document := self._parse(use, path, None)) is None:
            return []
        root, (first, *steps) = document.root, pointer[1].split("/")[1:]
        inner = _Site(path, site.folder, (*site.chain, _real(path)), document.entities, path)
        matches = first in ("*", root.tag)
        if matches and root.tag in ROOTS and steps in ([], ["*"]):
            return self._whole(use, root, tag, inner)
        self._expand(root, root.tag, inner)
        if not steps and root.tag == tag == "model-data":
            steps = ["*"]
        nodes = [root] if matches else []
        for step in steps:
            nodes = [child for node in nodes for child in node if step in ("*", child.tag)]
        if not nodes and "xpointer" in use.attrs:
            message = f"{pointer[0]} selects nothing in {address}, whose root is <{root.tag}>"
            checks.error(use, "include-pointer", message, "correct the pointer")
        if matches and steps in ([], ["*"]):
            self.absorbed.add(inner.chain[-1])
        return _placed(nodes, use)

    def _whole(self, use: Node, root: Node, tag: str, site: _Site) -> list[Node]:
        """A file with a model's root: a further file of the model, or content for a container."""
        real = site.chain[-1]
        if tag in ROOTS or any(child.tag in _MODEL_LEVEL for child in root):
            if real not in self._models:
                self._models[real] = root
                self._expand(root, root.tag, site)
            return []
        self._expand(root, tag, site)
        self.absorbed.add(real)
        return _placed(root, use)

    def _locate(
        self, use: Node, address: str, origin: Path, site: _Site, escaped: bool
    ) -> Path | None:
        """The file that an address in `origin` means, if it may be read."""
        refuse = self._checks.error
        fix = "copy the file into the model's folder, or name it as a further model file"
        if _ADDRESS.match(address):
            message = f"{address} is a URL or a network path, and only local files are included"
            refuse(use, "include-not-local", message, fix)
            return None
        name = unquote(address) if escaped else address
        if not os.path.lexists(path := origin.parent / name):
            path = origin.parent / name.replace("\\", "/")  # as written on Windows
        if "\0" in str(path):
            refuse(use, "include-unreadable", f"{address} is not a file name", "correct it")
        elif not (real := _real(path)).is_relative_to(site.folder):
            message = f"{address} leads outside the model's folder"
            refuse(use, "include-outside-folder", message, fix)
        elif real in site.chain:
            ring = " -> ".join(each.name for each in (*site.chain[site.chain.index(real) :], real))
            refuse(use, "include-cycle", f"files include each other: {ring}", "remove one include")
        elif len(site.chain) > MAX_DEPTH:
            message = f"includes are nested more than {MAX_DEPTH} deep"
            refuse(use, "include-limit", message, "include the files from the main one")
        else:
            tidy = Path(os.path.normpath(path))
            return tidy if _real(tidy) == real else path
        return None

    def _parse(self, use: Node, path: Path, entities: dict[str, str] | None) -> XmlDocument | None:
        """The file, unless it cannot be read, is in the model already, or passes the limit."""
        checks, real = self._checks, _real(path)
        if self._repeated > MAX_REPEATED_BYTES:
            return None
        if real in self._models and any(n.tag in _MODEL_LEVEL for n in self._models[real]):
            return None
        try:
            if real.exists() and not real.is_file():  # reading a pipe would never end
                raise OSError(0, "it is not a regular file")
            data = read_bounded(real)
        except ModelError as problem:
            checks.diagnostics.extend(problem.diagnostics)
            return None
        except OSError as problem:
            message = f"cannot include {path}: {problem.strerror}"
            fix = "give the path from the folder of the file that names it"
            checks.error(use, "include-unreadable", message, fix)
            return None
        if real in self._opened:
            self._repeated += max(len(data), _LEAST_COST)
            if self._repeated > MAX_REPEATED_BYTES:
                message = f"files are included over and over, beyond {MAX_REPEATED_BYTES:,} bytes"
                checks.error(use, "include-limit", message, "include each file once")
                return None
        self._opened.add(real)
        path = Path(self._paths.setdefault(real, str(path)))
        try:
            return parse(Source(path, data), entities)
        except ModelError as problem:
            checks.diagnostics.extend(problem.diagnostics)
            return None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises on a loop of links


def _placed(nodes: list[Node], use: Node) -> list[Node]:
    """Only definitions know their file, so a piece of one takes the place of its include."""
    return [
        node if node.tag.startswith("define-") or node.tag == "model-data" else relocate(node, use)
        for node in nodes
    ]
