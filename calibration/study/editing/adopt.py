"""A result of the evidence, written into a study with the meaning that it had."""

import copy
from pathlib import Path
from typing import Any

import numpy as np

from calibration import limits
from calibration.disk import PathLike, read_bytes, write_bytes
from calibration.errors import InputError, check_positive, located
from calibration.notices.notice import Notice
from calibration.study.editing.adoption_warnings import adoption_warnings
from calibration.study.editing.finding import Finding
from calibration.study.editing.place import STATISTIC_SECTIONS, check_place, place_of
from calibration.study.editing.toml_edits import edited
from calibration.study.files.documents import parse_toml, plain
from calibration.study.files.pasted import tidied
from calibration.study.files.studies import study_beside
from calibration.study.sections.statistics import Load, MemberVariable
from calibration.study.study import Study
from calibration.tables.decode import decode, encode_like

_KEPT = ("kind", "nominal", "model", "companion", "trend")
"""Every other key describes the numbers that are replaced, and goes with them."""


def adopt(
    path: PathLike,
    key: str,
    *,
    bias: float | None = None,
    cov: float | None = None,
    distribution: str,
    source: str,
    period: float | None = None,
    location: float | None = None,
    scale: float | None = None,
    xi: float | None = None,
    zero_share: float | None = None,
) -> tuple[Notice, ...]:
    """Write statistics into a study file, and leave the rest of it, its comments and its encoding as they are.

    Nothing is written unless the study is valid afterwards.

    Parameters
    ----------
    path : path
        The study file.
    key : str
        "resistances.NAME" or "loads.NAME", new or not, or the ".model" or ".companion" of one; or "variables.NAME",
        which keeps its nominal value.
    bias, cov : float
        Mean / nominal value, and standard deviation / mean.
    distribution : str
        Its name, such as "lognormal".
    source : str
        Where the numbers came from.
    period : float, optional
        The years whose maximum the statistics of a variable load describe. By default the reference period.
    location, scale, xi : float, optional
        The parameters of a "gev", in place of `bias` and `cov`. The first two are over the nominal value.
    zero_share : float, optional
        The share of the periods without the load. The other numbers then describe the periods that have it.

    Returns
    -------
    tuple of str
        Warnings: what else has changed, and what may now count twice.
    """
    check_positive(bias=bias, period=period, scale=scale)
    check_positive(cov=cov, zero_share=zero_share, zero_allowed=True)
    for name, value in {"location": location, "xi": xi}.items():
        if value is not None and not np.isfinite(value):
            raise InputError(f"must be a number, not {value:g}.", name)
    finding = Finding(
        bias=bias,
        cov=cov,
        location=location,
        scale=scale,
        xi=xi,
        distribution=distribution,
        source=source,
        period=period,
        zero_share=zero_share,
    )
    content, warnings = adopted(path, key, finding)
    write_bytes(path, content)
    return warnings


def adopted(path: PathLike, key: str, finding: Finding) -> tuple[bytes, tuple[Notice, ...]]:
    """The content of the file after `adopt`, and the warnings."""
    with located(file=str(path)):
        data = read_bytes(path, limits.TOML_BYTES)
        study, before = study_beside(data, Path(path)), parse_toml(data)
        finding = finding.rounded()
        after = _with_entries(before, study, key, finding)
        text = tidied(decode(data, exact=True))
        # The file's code page may lack a letter of the note, and TOML can spell any letter in ASCII.
        for ascii_only in (False, True):
            content = encode_like(edited(text, before, after, ascii_only=ascii_only), data)
            if content and parse_toml(content) == after:
                study_beside(content, Path(path))
                return content, adoption_warnings(study, key, finding)
        raise InputError("cannot be changed without harm to the rest of it; save it as UTF-8, or type the numbers in.")


def with_statistic(study: Study, key: str, finding: Finding) -> Study:
    """A copy of the study with these statistics under `key`."""
    values = {name: plain(getattr(study, name)) for name in (*STATISTIC_SECTIONS, "sweep") if getattr(study, name)}
    return study.replace(**_with_entries(values, study, key, finding))


def _with_entries(document: dict[str, Any], study: Study, key: str, finding: Finding) -> dict[str, Any]:
    """A copy of the study's keys with the finding in its place."""
    place, document, entries = place_of(study, key), copy.deepcopy(document), finding.entries()
    check_place(study, place, finding)
    if place.section == "loads" and place.name not in study.loads:
        entries = {"kind": "variable", **entries}
        if study.sweep and not study.sweep.loads:  # A third load must not unsettle which two are swept.
            document["sweep"]["loads"] = list(study.swept_loads)
    owner = place.owner(study)
    if isinstance(owner, MemberVariable) and not owner.is_relative:
        entries = {"nominal": float(owner.nominal_value), **entries}
    if isinstance(owner, Load) and owner.entry and not place.part:  # Its kind may have come with `from`, which goes.
        entries = {"kind": owner.kind, **entries}
    table = document.setdefault(place.section, {}).setdefault(place.name, {})
    if place.part:
        table = table.setdefault(place.part, {})
        entries.pop("period", None)
    for name in [name for name in table if name not in (*entries, *_KEPT)]:
        del table[name]
    if finding.includes_model:
        table.pop("model", None)
    table.update(entries)
    return document
