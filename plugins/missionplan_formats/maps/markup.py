"""Reads and writes XML. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from missionplan import MissionError, Source

MOST_TAGS = 4_000_000


@dataclass(slots=True)
class Node:
    """An element, named without its prefix: files use many namespaces, or forget to declare any."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Node] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list[Node]:
        return [child for child in self.children if child.tag in tags]

    def text_of(self, tag: str) -> str:
        return next((child.text for child in self.all(tag)), "")

    def below(self, *tags: str) -> Iterator[Node]:
        """The outermost elements of these tags, at any depth."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.below(*tags)


def has_root(source: Source, tag: str) -> bool:
    return bool(re.search(rf"<(\w+:)?{tag}[\s>]", source.text[:4000]))


def parse(text: str) -> Node:
    """A nameless node that holds the root element."""
    if text.count("<") > MOST_TAGS:
        problem = f"the file has more than {MOST_TAGS:,} tags"
        raise MissionError(problem, "Cut it down to the mission's area.")
    parser = expat.ParserCreate()
    stack = [Node("", {}, 1)]

    def enter(tag: str, attributes: dict[str, str]) -> None:
        node = Node(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        if len(stack) > Source.MAX_NESTING:
            problem = f"elements are nested more than {Source.MAX_NESTING} deep"
            raise MissionError(problem, "Flatten its folders.", line=node.line)
        stack[-1].children.append(node)
        stack.append(node)

    def refuse_entity(*_: object) -> NoReturn:
        cure = "They are never expanded: remove the DOCTYPE, and write their text in place."
        raise MissionError("the file uses XML entities", cure, line=parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        # The text is decoded already, and a declaration after a blank line would be an error.
        parser.Parse(re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text), True)
    except expat.ExpatError as error:
        problem = (
            f"this is not valid XML: {expat.ErrorString(error.code)} (column {error.offset + 1})"
        )
        cure = "Mend it (an & in a name is written &amp;), or export it again."
        raise MissionError(problem, cure, line=error.lineno) from None
    return stack[0]


def element(
    tag: str, *content: ElementTree.Element | str, **attributes: str
) -> ElementTree.Element:
    """An element to write, with text or with children."""
    built = ElementTree.Element(tag, attributes)
    built.text = "".join(part for part in content if isinstance(part, str))
    built.extend([part for part in content if not isinstance(part, str)])
    return built


def document(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"


def decimal(value: float) -> str:
    """A number with no exponent, which GPX forbids."""
    return np.format_float_positional(value, trim="-")
