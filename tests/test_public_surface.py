"""Names, arguments, flags and columns are promises. public_surface.json may grow, and never shrink."""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import pandas as pd
import typer

import calibration as cal
from calibration.cli.main import app

TESTS = ("synthetic-tests", "measured_kN", "predicted_kN")


def arguments(item):
    if hasattr(item, "model_fields"):
        return list(item.model_fields)
    parameters = inspect.signature(item).parameters.values() if callable(item) else ()
    return [f"{i}:{p.name}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.name for i, p in enumerate(parameters)]


def flags(command, name="calibrate"):
    found = {name: [flag for parameter in command.params for flag in parameter.opts]}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def results():
    return {
        "sweep": cal.sweep("bridge"),
        "cost_curve": cal.cost_curve("bridge", 1, 50),
        "assess": cal.assess("bridge"),
        "fit": cal.fit("bridge"),
        "design_point_factors": cal.design_point_factors("bridge", 3),
        "sensitivity": cal.sensitivity("bridge", "loads.L.cov", 0.3),
        "rank_inputs": cal.rank_inputs("bridge"),
        "life_cycle_target": cal.life_cycle_target(),
        "tabled_targets": cal.tabled_targets(),
        "failure_probability": cal.failure_probability("beam", "form"),
        "inverse_form": cal.inverse_form("beam", "span", 3),
        "stats": cal.stats(*TESTS),
        "annual_maxima": cal.annual_maxima("synthetic-maxima").to_frame(),
        "phi_interval": cal.phi_interval("bridge", "resistances.flexure", *TESTS),
        "propagate": cal.propagate("block", "rosenblueth"),
        "response_density": cal.response_density("block"),
        "sample_points": cal.sample_points("block", "rosenblueth"),
        "combine": cal.combine(material=(1, 0.1)),
        "lifetime": cal.lifetime("loads-in-time", 3),
        "review": cal.review("bridge"),
        "alternatives": cal.fit("bridge").alternatives,
        "draft from the fit": cal.draft("bridge"),
        "draft from the sweep": cal.draft("bridge", origin="sweep"),
    }


def surface():
    found = {f"python {name}": arguments(getattr(cal, name)) for name in cal.__all__} | flags(
        typer.main.get_command(app)
    )
    for name, result in results().items():
        fields = dataclasses.fields(result) if dataclasses.is_dataclass(result) else ()
        tables = {f"{name}.{field.name}": getattr(result, field.name) for field in fields} or {name: result}
        found |= {f"columns {key}": list(table) for key, table in tables.items() if isinstance(table, pd.DataFrame)}
    return {key: " ".join(names) for key, names in found.items()}


def test_the_surface_is_the_promised_one():
    assert surface() == json.loads(Path(__file__).with_name("public_surface.json").read_text("utf-8"))


def test_the_function_report_is_not_hidden_by_the_package_of_that_name():
    importlib.import_module("calibration.report.write")
    assert inspect.isfunction(cal.report)
