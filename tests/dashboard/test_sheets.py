"""A study as the Study page's tables and texts, and back."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from calibration.dashboard.editor.member_sheet import template, with_size_named
from calibration.dashboard.editor.sheets import sheets_of, study_of
from calibration.dashboard.editor.situation_sheet import KIND
from calibration.dashboard.editor.statistic_sheets import SECTIONS, columns_of, parts_of

import calibration as cal
from calibration.examples import catalogue
from calibration.study.files.documents import fingerprint, plain
from calibration.study.sections.code import Code
from calibration.study.sections.statistics import Load

CASES = Path(__file__).parents[1] / "cases"
STUDIES = [path for path in sorted(CASES.rglob("*.toml")) if b"[loads" in path.read_bytes()]
STUDIES += [example.files[0] for example in catalogue() if example.kind == "study"]


@pytest.fixture(scope="module")
def beam(cases):
    return cal.read_study(cases / "members/rc-beam.toml")


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_study_comes_back_whole(path):
    try:
        study = cal.read_study(path)
    except cal.InputError as error:
        pytest.skip(f"no study that can be opened: {error.reason}")
    assert fingerprint(study_of(sheets_of(study))) == fingerprint(study)


@pytest.mark.parametrize("section", SECTIONS.values())
def test_every_key_of_a_statistic_has_a_column_or_a_row(section):
    keys = {field.serialization_alias or name for name, field in section.model_fields.items()}
    assert {*columns_of(section), *parts_of(section)} == keys
    assert all(columns_of(section)[key] is float for key in section.numeric_keys)


def test_a_key_that_a_type_gains_is_shown_or_kept(beam):
    class Seasonal(Load):
        months: float | None = None

    class Annexed(Code):
        annex: str = ""

    class Wider(cal.Study):
        code: Annexed | None = None

    assert columns_of(Seasonal)["months"] is float
    study = Wider(**plain(beam) | {"code": plain(beam.code) | {"annex": "B"}})
    assert sheets_of(study)["not_shown"]["code"] == {"annex": "B"}


def test_one_column_holds_members_and_resistances(beam, bridge):
    factors = beam.code.resistance_factors | {"flexure": "0.85"}
    mixed = beam.replace(resistances=bridge.resistances, code=beam.code.replace(resistance_factors=factors))
    sheets = sheets_of(mixed)
    sheets["situations"].loc[1, KIND] = "flexure"
    edited = study_of(sheets)
    assert edited.situations.frame.loc[:1, ["member", "resistance"]].to_dict("list") == {
        "member": ["beam", ""],
        "resistance": ["", "flexure"],
    }
    assert fingerprint(study_of(sheets_of(edited))) == fingerprint(edited)


def test_definitions_are_read_as_a_file_has_them(beam):
    lines = 'k = 1.7\nn = "2"\ncapacity = "As*fy*(h - cover - As*fy/(k*fc*b))"'
    sheets = sheets_of(beam)
    sheets["members"] = (replace(sheets["members"][0], definitions=lines),)
    edited = study_of(sheets)
    assert edited.members["beam"].definitions == tomllib.loads(lines)
    assert study_of(sheets_of(edited)).members == edited.members


def test_formulas_follow_a_renamed_size_unless_the_name_is_anothers():
    tie = replace(template([], "fy", []), size="e", definitions="capacity = 1e-3*e*fy + 2e + e_0", price="e")
    renamed = with_size_named(tie, "t", ["fy"])
    assert (renamed.definitions, renamed.price) == ("capacity = 1e-3*t*fy + 2t + e_0", "t")
    assert with_size_named(replace(tie, size="A", definitions="", price="2A+3"), "e", []).price == "2*e+3"
    for clash in ("fy", "capacity", "e_0x y"):
        assert with_size_named(with_size_named(tie, clash, ["fy"]), "t", ["fy"]) == replace(tie, size="t")
