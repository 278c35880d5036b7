import tomllib

import pytest

import calibration as cal
from calibration.study.files.documents import fingerprint, load, plain, toml_value
from calibration.study.files.pasted import tidied
from calibration.study.files.studies import uploaded_study


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cov = 0.16", "cov = -0.16", "resistances.flexure.cov: a COV cannot be negative"),
        ("cov = 0.16", "cov = nan", "resistances.flexure.cov: must be a finite number"),
        ("cov = 0.16", "cov = 16", "looks like a percentage; write 0.16"),
        ("cov = 0.30", "cov = true", "loads.L.cov: expected a number"),
        ("cov = 0.16", "cov = 0,16", "line 7"),
        ("load_ratios", "load_ratoi", 'Did you mean "load_ratios"'),
        ("[10, 50,", '[10, "1,250",', "write 1250 or 1.25"),
        ("[0.5, 1.0, 2.0, 5.0]", '"1,5"', "one number or several"),
        ("format_version = 1", "format_version = '2'", "newer than this program"),
        ('"gumbel"', '"gumble"', 'Did you mean "gumbel"'),
        ('"load-factor"', '"safty-factor"', 'Did you mean "safety-factor"'),
        ("format_version = 1", "format_version = 2\nnew_key = 1", "newer than this program"),
        ("format_version = 1", "", "format_version: this key is missing"),
        ("bias = 1.05", "", "loads.D: give one of `bias`"),
        ("[10, 50,", "[0, 50,", "sweep.cost_ratios: must be above 0"),
        ("[10, 50,", '[10, "x",', "sweep.cost_ratios[2]"),
        ("alpha_s = 0.85", "target_betas = [3]", "not both"),
        ("gamma_L*L", "gamma_Q*L", 'code.combinations[1]: unknown name "gamma_Q"'),
        ("D = 1, L = 2", "D = 1, l = 2", 'Did you mean "L"'),
        (
            "[sweep]",
            '[loads.W]\nkind = "variable"\nbias = 1\ncov = 0.3\ndistribution = "gumbel"\n[sweep]',
            "name two to sweep",
        ),
        ("[0.5, 1.0, 2.0, 5.0]", "{ start = 0, stop = 1, count = 1000000000 }", "the limit is 2,000,000"),
        ("[0.5, 1.0, 2.0, 5.0]", "{ start = 0, stop = 1, step = 1e-300 }", "the limit is 2,000,000"),
        ("[0.5, 1.0, 2.0, 5.0]", "{ start = 0, stop = 1, count = 1000000 }", "12,000,000 cells"),
        ("[0.5, 1.0, 2.0, 5.0]", "[" * 50_000, "nested too deeply"),
        ("alpha_s", "a." * 50_000 + "b", "nested too deeply"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_input_names_the_file_and_the_cause_and_touches_nothing(bridge_file, calibrate, tmp_path, old, new, words):
    (output := tmp_path / "out.csv").write_text("earlier")
    run = calibrate("sweep", bridge_file(old, new), "-o", output)
    assert (run.code, run.out, output.read_text()) == (2, "", "earlier")
    assert "study.toml" in run.err and words in run.err and run.err.count("\n") == 1


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("utf-8-sig", "교량 β"),
        ("utf-16", "교량 β"),
        ("utf-16-be", "Pont"),
        ("utf-16-le", "교량"),
        ("cp949", "교량 β"),
        ("cp949", "보"),
        ("cp1252", "Größe – Köhler’s 5 °C"),
        ("cp1251", "Железобетонный мост через реку"),
    ],
)
def test_files_as_people_save_them(bridge, bridge_file, encoding, title, newline):
    path = bridge_file(
        bridge.title, title, '"gumbel"', '"Type I"', '"lognormal"', '"Log-Normal"', '"permanent"', '"Permanent"'
    )
    path.write_bytes(path.read_text("utf-8").replace("\n", newline).encode(encoding))
    assert fingerprint(cal.read_study(path)) == fingerprint(bridge.replace(title=title))


@pytest.mark.parametrize(("kind", "name"), [(cal.Study, "study"), (cal.Problem, "problem"), (cal.Model, "model")])
def test_version_1_files_open_whole(cases, kind, name):
    path = cases / f"version-1/{name}.toml"
    written = tomllib.loads(path.read_text("utf-8"))
    if name == "study":
        written["code"]["resistance_factors"]["콘크리트 C30"] = "0.7"
    assert plain(load(kind, path)) == written


def test_version_1_files_run(cases, calibrate):
    folder = cases / "version-1"
    commands = [(command, folder / "study.toml") for command in ("sweep", "assess", "fit", "draft")]
    commands += [
        ("reliability", folder / "problem.toml"),
        ("propagate", folder / "model.toml", "--method", "rosenblueth", "--results", folder / "results.csv"),
    ]
    assert [calibrate(*command).code for command in commands] == [0] * 6


@pytest.mark.parametrize("name", ["eurocode-6-10", "asce7", "version-1"])
def test_a_written_study_reads_back_the_same(cases, tmp_path, name):
    study = cal.read_study(cases / "version-1/study.toml" if name == "version-1" else name).replace(
        title='"\\ \n\x7f\x01 😀'
    )
    cal.write_study(study, tmp_path / "copy.toml")
    copy = cal.read_study(tmp_path / "copy.toml")
    assert copy == study and fingerprint(copy) == fingerprint(study)
    assert fingerprint(study.replace(reference_period=1)) != fingerprint(study)


def test_an_upload_cannot_name_a_file_of_this_machine(cases):
    table = cases / "code/bridge-situations.csv"
    data = (cases / "code/bridge-cost.toml").read_bytes().replace(b'"bridge-situations.csv"', f"'{table}'".encode())
    with pytest.raises(cal.InputError, match="upload the table"):
        uploaded_study(data, "study.toml", {})
    assert (
        len(
            uploaded_study(
                data, "study.toml", {table.name: b"resistance,weight,D,L\nflexure,1,1,1"}
            ).code.situations.frame
        )
        == 1
    )


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n")]
)
def test_adopting_changes_only_its_own_lines(bridge_file, encoding, newline):
    path = bridge_file("# mean / nominal", "# Müller's value")
    before = path.read_text("utf-8")
    path.write_bytes(before.replace("\n", newline).encode(encoding))
    cal.adopt(path, "resistances.flexure", bias=1.2, cov=0.21, distribution="weibull", source='시험 "A"')
    after = path.read_bytes().decode(encoding).split(newline)
    expected = (
        before.replace("bias = 1.15", "bias = 1.2")
        .replace("cov = 0.16", "cov = 0.21")
        .replace('= "lognormal"', '= "weibull"', 1)
    )
    assert next(line for line in after if line not in expected.split("\n")).startswith("source = ")
    assert [line for line in after if line in expected.split("\n")] == expected.split("\n")
    assert cal.read_study(path).resistances["flexure"].source == '시험 "A"'


def test_each_result_goes_into_a_study(bridge_file, calibrate):
    path = bridge_file("title", "reference_period = 50\ntitle")
    tests = ("stats", "synthetic-tests", "--measured", "measured_kN", "--predicted", "predicted_kN")
    runs = {
        "loads.snow": calibrate(
            "stats", "synthetic-maxima", "--into", path, "--as", "loads.snow", "--distribution", "gumbel"
        ),
        "model": calibrate(*tests, "--into", path, "--as", "resistances.flexure.model"),
        "shear": calibrate("combine", "--material", 1.1, 0.1, "--into", path, "--as", "resistances.shear"),
        "D": calibrate(
            "propagate",
            "tunnel",
            "--method",
            "rosenblueth",
            "--response",
            "stress_90",
            "--nominal",
            20,
            "--into",
            path,
            "--as",
            "loads.D",
        ),
    }
    study, data = cal.read_study(path), cal.read_table("synthetic-tests")
    assert {name: run.code for name, run in runs.items()} == dict.fromkeys(runs, 0)
    assert study.resistances["flexure"].model.bias == pytest.approx(
        (data["measured_kN"] / data["predicted_kN"]).mean(), rel=1e-5
    )
    assert (study.loads["D"].bias, study.loads["D"].kind) == (pytest.approx(19.47075 / 20, rel=1e-5), "permanent")
    assert "40 annual maxima" in study.loads["snow"].source and study.swept_loads == ("D", "L")
    before = path.read_bytes()
    assert calibrate("stats", "synthetic-maxima", "--reference-period", 10, "--into", path, "--as", "loads.L").code == 2
    assert calibrate(*tests, "--into", path, "--as", "resistances.shear.companion").code == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(("kind", "name"), [(cal.Study, "study"), (cal.Problem, "problem"), (cal.Model, "model")])
@pytest.mark.parametrize("written", ['"{}"', "'\u00a0{} '", "“{}”"])
def test_any_number_may_stand_in_quotes(cases, tmp_path, kind, name, written):
    document = load(kind, cases / f"version-1/{name}.toml")
    # A definition in quotes is an expression, and a label in quotes is text.
    values = plain(document)
    labels = document.code.situations.labels if name == "study" else []

    def typed(value, key=""):
        if key == "definitions" or key in labels or isinstance(value, str | bool):
            return toml_value(value)
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{toml_value(k)} = {typed(v, k)}" for k, v in value.items()) + " }"
        return f"[{', '.join(map(typed, value))}]" if isinstance(value, list) else written.format(value)

    (path := tmp_path / "quoted.toml").write_text("\n".join(f"{k} = {typed(v, k)}" for k, v in values.items()), "utf-8")
    assert plain(load(kind, path)) == values


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u2009", "\u3000", " \u200b", "\ufeff "])
def test_odd_spaces_are_plain_ones_outside_strings_and_comments(space):
    kept = [f'"a{space}\\"# b"', f"'c{space}\\'", f'"""d"{space}\n"e""""', f"'''f'{space}\ng'''"]
    text = "{0}x{0}={0}[" + ",{0}".join(kept) + ",{0}{1}1]{0}# it's" + space + '"\ny{0}={0}2{0}\r\n'
    assert tidied(text.format(space, "−")) == text.format(" ", "-")


@pytest.mark.parametrize("cov", ['"0,16"', '"16 %"', '".16"', '"+1.6e-1"'])
def test_a_quoted_number_as_people_write_it(bridge, bridge_file, cov):
    assert cal.read_study(bridge_file("cov = 0.16", f"cov = {cov}")) == bridge


def test_a_pasted_study(cases):
    assert cal.assess(cases / "faults/pasted.toml").to_frame()["beta"][0] == pytest.approx(2.61335, rel=1e-4)
