"""An input file's content, and the one decoder that every reader shares."""

from __future__ import annotations

import codecs
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from missionplan.mission.errors import MissionError

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_LEGACY_ENCODING = "cp1252"
# No Western word has five accents in a row, or three of Shift JIS's pairs.
_FOREIGN_WORD = re.compile(rb"[\xa1-\xff]{5}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_NAME_IT = "Save it as UTF-8, or name its encoding with --encoding, such as cp1251 or gbk."


@dataclass(eq=False)
class Source:
    """The `data` of the file called `name`. `encoding` is the user's word, where they gave it.

    Readers add to `notes` what the user should know: what was skipped, and what was assumed.
    """

    MAX_BYTES: ClassVar[int] = 64 * 2**20
    """The most that a file may hold, packed or unpacked."""
    MAX_NESTING: ClassVar[int] = 64

    name: str
    data: bytes = field(repr=False)
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def text(self) -> str:
        """The text, with no byte-order mark, each line ended by a line feed alone."""
        encoding = _marked_encoding(self.data) or self.encoding or self._likely_encoding()
        try:
            text = self.data.decode(encoding)
        except LookupError:
            cure = "Name one such as utf-8, cp1252 or shift_jis."
            raise MissionError(f"'{encoding}' is no known text encoding", cure) from None
        except UnicodeError:
            raise MissionError(f"the file is not {encoding} text", _NAME_IT) from None
        text = text.lstrip("\ufeff").rstrip("\0\x1a")
        if "\0" in text:
            raise MissionError("the file is not text", "Check that its ending fits its content.")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def json(self) -> Any:
        """The text read as JSON."""
        try:
            value = json.loads(self.text)
        except json.JSONDecodeError as error:
            problem = f"this is not valid JSON: {error.msg.lower()} (column {error.colno})"
            raise MissionError(problem, "Mend it, or export it again.", line=error.lineno) from None
        except RecursionError:
            raise too_deep() from None
        except MissionError:
            raise
        except ValueError:
            raise MissionError("a number has far too many digits", "Shorten it.") from None
        require_shallow(value)
        return value

    def _likely_encoding(self) -> str:
        try:
            self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            return self._legacy_encoding(line=self.data.count(b"\n", 0, error.start) + 1)
        return "utf-8"

    def _legacy_encoding(self, line: int) -> str:
        """Assume the Western code page only for text that looks Western, and say so."""
        declared = _XML_ENCODING.match(self.data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        if b"\0" not in self.data:
            if _FOREIGN_WORD.search(self.data):
                raise MissionError("the text is in an unmarked code page", _NAME_IT, line=line)
            as_utf8 = self.data.decode("utf-8", "replace")
            if len(re.findall(r"[\x80-\ufffc]", as_utf8)) >= as_utf8.count("\ufffd"):
                cure = "Retype this line's special letters, and save it as UTF-8."
                raise MissionError("the text mixes UTF-8 with another encoding", cure, line=line)
        self.notes.append(
            f"line {line} is not UTF-8, so the file is read as Windows-1252; "
            "if names look wrong, give --encoding"
        )
        return _LEGACY_ENCODING


def too_deep() -> MissionError:
    problem = f"values are nested more than {Source.MAX_NESTING} deep"
    return MissionError(problem, "No mission needs that: check that this is the right file.")


def require_shallow(value: Any) -> None:
    """Refuse lists and tables nested beyond the limit."""
    level = [value]
    for _ in range(Source.MAX_NESTING + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, list | dict)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
        if not level:
            return
    raise too_deep()


def _marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2048]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
