"""What a finished job gives: tables or a document. Each makes the bytes of its files, whoever asks for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from calibration.export.bundle import Bundle
    from calibration.report.blocks import Block
    from calibration.report.content import Content
    from calibration.study.study import Study


@dataclass(frozen=True)
class Tables:
    study: "Study"
    """With the changes that the options made."""
    result: Any
    """As the Python function gives it."""
    bundle: "Bundle"

    @classmethod
    def of(cls, study: "Study", result: Any, first: str | None = None, /, **settings: Any) -> "Tables":
        """`first` names the table that a CSV file holds. The `settings` go into the provenance."""
        from calibration.export.results import bundle_of

        return cls(study, result, bundle_of(result, study, first, **settings))

    @property
    def ok(self) -> bool:
        return self.bundle.ok

    def chunks(self, extension: str, decimal_comma: bool = False) -> Iterable[bytes]:
        from calibration.export.formats import FORMATS

        return FORMATS[extension](self.bundle, decimal_comma)


@dataclass(frozen=True)
class Document:
    content: "Content"
    blocks: "list[Block]"

    @property
    def ok(self) -> bool:
        return self.content.ok

    def chunks(self, extension: str, decimal_comma: bool = False) -> Iterable[bytes]:
        from calibration.report.write import FORMATS

        return [FORMATS[extension].render(self.blocks)]

    def format_warnings(self, extension: str) -> list[str]:
        """On what this computer cannot draw in that format."""
        from calibration.report.write import FORMATS

        return list(FORMATS[extension].warnings(self.blocks))
