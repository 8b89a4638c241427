"""One statement on the report's first page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """Plain text, in which `_{…}` is a subscript."""

    anchor: str
    """The section that shows the evidence."""
    topic: str
    text: str
    is_detail: bool = False
    """It comes after the others, and the page may fold it away."""
