"""What openpyxl does not give when it streams a workbook: merged and hidden cells, formulas and Excel tables."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from calibration.tables.grid import Area, Layout

_TRUE = ("1", "true")
_WORTH_READING = re.compile(rb"[<:]f[\s>/]|hidden|mergeCell|(?:ht|width)=.0")
_AGGREGATE = re.compile(
    r"=?\+?(?:ROUND\()?(?:_xlfn\.)?(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT)[A-Z.]*\((?:\d+,)*"
    r"(?:\$?(?P<column>[A-Z]+)\$?(?P<first>\d+):\$?(?P=column)\$?(?P<last>\d+)|\w*\[[^\[\]@#]+\])",
    re.IGNORECASE,
)


class Formula(NamedTuple):
    """`area` is its cell, or all the cells that an array formula fills."""

    area: Area
    sums_up: bool
    """Whether it is a sum, a mean or the like of rows above it."""


@dataclass
class SheetFacts:
    layout: Layout = field(default_factory=Layout)
    formulas: list[Formula] = field(default_factory=list)
    totals: list[Area] = field(default_factory=list)


class Package:
    """The parts of a workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.path = next(path for kind, path in self._related("").values() if kind == "officeDocument")
        self.workbook = ElementTree.fromstring(archive.read(self.path))

    def _settings(self) -> dict[str, str]:
        return next((element.attrib for element in self.workbook.iterfind("{*}calcPr")), {})

    @property
    def awaits_calculation(self) -> bool:
        """Programs that write formulas ask the spreadsheet to calculate them, and it drops the request once it has."""
        settings = self._settings()
        is_manual = settings.get("calcMode") == "manual" and settings.get("calcOnSave", "1") not in _TRUE
        return is_manual or settings.get("fullCalcOnLoad") in _TRUE

    @property
    def was_calculated(self) -> bool:
        """Whether a stored 0 is a result. Excel saves the order in which it calculated, which such programs lack."""
        return not self.awaits_calculation or any(kind == "calcChain" for kind, _ in self._related(self.path).values())

    @property
    def is_from_libreoffice(self) -> bool:
        """Unless it is told to calculate, it saves the results that it found in the file."""
        return self.workbook.find("{*}fileVersion[@appName='Calc']") is not None

    def facts(self, title: str) -> SheetFacts:
        sheet = next(sheet for sheet in self.workbook.iterfind("{*}sheets/{*}sheet") if sheet.get("name") == title)
        _, path = self._related(self.path)[next(value for key, value in sheet.items() if key.endswith("}id"))]
        xml = self.archive.read(path)
        facts = _Scan().read(xml) if _WORTH_READING.search(xml) else SheetFacts()
        facts.totals = list(self._totals(path))
        return facts

    def _totals(self, sheet: str) -> Iterator[Area]:
        for kind, path in self._related(sheet).values():
            if kind == "table":
                table = ElementTree.fromstring(self.archive.read(path))
                count = int(table.get("totalsRowCount", 0))
                if count:
                    area = _area(table.attrib["ref"])
                    yield Area(area.rows[-count:], area.columns)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        links = ElementTree.fromstring(self.archive.read(path)) if path in self.archive.namelist() else ()
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }


def _area(reference: str) -> Area:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return Area(range(top or 1, (bottom or 2**20) + 1), range((left or 1) - 1, right or 2**14))


class _Scan:
    """One pass over the XML of a sheet. Rows and cells may leave out their addresses, and then follow the last."""

    def __init__(self) -> None:
        self.facts = SheetFacts()
        self.row = 0
        self.last_address = ""
        self.cells_after_address = 0
        self.formula: dict[str, str] = {}
        self.text: list[str] = []
        self.shared: dict[str, bool] = {}
        self.parser = expat.ParserCreate()

    def read(self, xml: bytes) -> SheetFacts:
        self.parser.StartElementHandler = self._start
        self.parser.Parse(xml, True)
        return self.facts

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        layout = self.facts.layout
        match tag.rpartition(":")[2]:
            case "c" if "r" in attributes:
                self.last_address, self.cells_after_address = attributes["r"], 0
            case "c":
                self.cells_after_address += 1
            case "row":
                self.row = int(float(attributes.get("r", self.row + 1)))
                self.last_address, self.cells_after_address = "A1", -1
                if _is_hidden(attributes, "ht"):
                    layout.hidden_rows.add(self.row)
            case "col" if "min" in attributes and _is_hidden(attributes, "width"):
                layout.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            case "mergeCell":
                layout.merged.append(_area(attributes["ref"]))
            case "f" if self.row:
                self.formula, self.text = attributes, []
                self.parser.CharacterDataHandler, self.parser.EndElementHandler = self.text.append, self._end_formula
            case "extLst":  # Its formulas belong to formats and checks, not to cells.
                self.last_address = ""

    def _end_formula(self, _: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        if not self.last_address:
            return
        column = _area(self.last_address).columns.start + self.cells_after_address
        area = Area(range(self.row, self.row + 1), range(column, column + 1))
        sums_up = self._sums_up("".join(self.text), column)
        if self.formula.get("t") == "shared":  # Only the first cell of those that share a formula spells it.
            sums_up = self.shared.setdefault(self.formula.get("si", ""), sums_up)
        elif "ref" in self.formula:
            area = _area(self.formula["ref"])
        self.facts.formulas.append(Formula(area, sums_up))

    def _sums_up(self, text: str, column: int) -> bool:
        found = _AGGREGATE.match(text)
        if not found or not found["column"]:
            return bool(found)
        is_own_column = _area(f"{found['column']}1").columns.start == column
        return is_own_column and int(found["first"]) <= int(found["last"]) < self.row


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size, 1)) == 0
