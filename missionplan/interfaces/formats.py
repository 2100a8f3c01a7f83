"""What a file format plugin does."""

from typing import ClassVar


class Format:
    """Reads missions from, or writes plans to, files with one of the `endings`."""

    name: ClassVar[str]
    endings: ClassVar[tuple[str, ...]]
