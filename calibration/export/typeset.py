"""Text with subscripts and superscripts, for HTML, Markdown, LaTeX and Word. Users' text is never markup."""

import html
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calibration.formula.parser import NAME
from calibration.status import OK


class Run(NamedTuple):
    text: str
    script: str = ""
    """"sub", "sup", "b" for bold, "ref" if the text is the label of a table, figure or heading, or empty."""


Runs = Sequence[Run]
GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ", "eta": "η", "theta": "θ"}
GREEK |= {"kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ", "sigma": "σ", "tau": "τ"}
GREEK |= {"phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω", "Omega": "Ω"}
FUNCTION_SIGNS = {"gamma": "Γ", "normal_cdf": "Φ"}
_QUALIFIERS = {"mean", "nominal", "target", "achieved", "min", "max", "std", "low", "high", "current", "optimal"}
_QUALIFIERS |= {"rounded", "form", "sorm", "integration", "change"}
_WORDS = {"pf": "P_{f}", "cov": "COV", "aic": "AIC", "beta_form": "β FORM", "alpha_s": "α_{S}", "cost_ratio": "g/k"}
_WORDS |= {"beta_sorm": "β SORM"}
_SCRIPTS = {"_": "sub", "^": "sup", "*": "b", "#": "ref"}
_ILLEGIBLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """With a space for each code that is no character: XML, UTF-8 or a font has no place for it.

    They come from pasted text, from a wrong encoding, and from the names of files. Tabs and line ends stay.
    """
    return _ILLEGIBLE.sub(" ", text)


def escape_html(text: str) -> str:
    return html.escape(legible(text))


def runs(template: str, *values: object) -> list[Run]:
    """Our own text, with _{sub}, ^{sup}, *{bold} and #{label}. Each @ is the next value, taken as it is."""
    result, filling = [], iter(values)
    for script, inner, text in re.findall(r"([_^*#])\{([^}]*)\}|((?:(?![_^*#]\{).)+)", template, re.DOTALL):
        filled = re.sub("@", lambda _: str(next(filling)), inner or text)
        result.append(Run(filled, _SCRIPTS.get(script, "")))
    return result


def symbol(name: str) -> list[Run]:
    """The name of a column or a factor for the eye: gamma_L_nominal is γ with a subscript L, and "nominal"."""
    for key, markup in _WORDS.items():
        if name == key or name.startswith(f"{key}_"):
            return runs(f"{markup}@", name.removeprefix(key).replace("_", " "))
    head, *rest = name.split("_")
    if head not in GREEK and head not in GREEK.values():
        return [Run(name.replace("_", " "))]
    count = next((i for i, word in enumerate(rest) if word in _QUALIFIERS), len(rest))
    parts = [
        Run(GREEK.get(head, head)),
        Run(" ".join(rest[:count]), "sub"),
        Run("".join(f" {word}" for word in rest[count:])),
    ]
    return [run for run in parts if run.text]


def base_and_subscript(own_symbol: str) -> tuple[str, str]:
    """Of a symbol of a study's `[names]`: "gamma_M0", "γ_M0" and "γ_{M0}" are all γ and M0."""
    base, _, below = own_symbol.partition("_")
    if not base or not below:
        return GREEK.get(own_symbol, own_symbol), ""
    return GREEK.get(base, base), below[1:-1] if below[0] + below[-1] == "{}" else below


def formula(text: str, symbols: Mapping[str, str] | None = None) -> list[Run]:
    """A user's expression for the eye: gamma_G*G has its γ, and a dot for the star. `symbols` are the study's."""

    def shown(part: str) -> list[Run]:
        if symbols and part in symbols:
            base, below = base_and_subscript(symbols[part])
            return [Run(base), Run(below, "sub")] if below else [Run(base)]
        return symbol(part) if part.split("_")[0] in (*GREEK, *GREEK.values()) else [Run(part)]

    text = re.sub(rf"({NAME.pattern})(?=\s*\()", lambda call: FUNCTION_SIGNS.get(call[0].lower(), call[0]), text)
    parts = re.split(rf"({NAME.pattern})", re.sub(r"(?<!\*)\*(?!\*)", "·", text))
    return [run for part in parts for run in shown(part)]


def to_html(text: Runs) -> str:
    return "".join(f"<{s}>{escape_html(t)}</{s}>" if s else escape_html(t) for t, s in text)


def to_plain(text: Runs) -> str:
    return "".join(f"_{t}" if s == "sub" else f"^{t}" if s == "sup" else t for t, s in text)


def escape_markdown(text: str) -> str:
    """No emphasis, link, tag, formula or table cell can come of the text."""
    text = re.sub(r"([\\`*_{}\[\]()#!|~$:@^]|(?<=www)\.|^[-+=])", r"\\\1", " ".join(legible(text).split()))
    return html.escape(text, quote=False)


def to_markdown(text: Runs) -> str:
    return "".join(
        f"<{s}>{escape_markdown(t)}</{s}>" if s else " " * t.startswith(" ") + escape_markdown(t) for t, s in text
    )


def _latex_greek(letter: str) -> str:
    """LaTeX has no command for a Greek letter that looks like a Latin one."""
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    if letter in _LIKE_LATIN:
        return _LIKE_LATIN[letter]
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_LATEX_SIGNS = {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq", "±": r"\pm", "×": r"\times", "·": r"\cdot"}
_LATEX_SIGNS |= {"−": "-", "→": r"\to", "∞": r"\infty", "√": r"\surd", "∑": r"\Sigma", "∆": r"\Delta", "′": "'"}
_LATEX_SIGNS |= {"ϕ": r"\phi", "ϑ": r"\vartheta", "ϵ": r"\epsilon", "ς": r"\varsigma", "µ": r"\mu", "°": r"^\circ"}
_LATEX_SIGNS |= {sign: f"{{}}_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_LATEX_SIGNS |= {sign: f"{{}}^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")} | {"⁻": "{}^-"}
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {sign: f"${command}$" for sign, command in _LATEX_SIGNS.items()}
_LATEX |= {c: _latex_greek(c) for letter in "αβγδεζηθικλμνξοπρστυφχψω" for c in (letter, letter.upper())}
_LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}"}
_LATEX_SCRIPTS = {"sub": r"\textsubscript", "sup": r"\textsuperscript", "b": r"\textbf"}


def to_latex(text: Runs) -> str:
    escaped = [("".join(_LATEX.get(c, c if c.isprintable() else " ") for c in t), s) for t, s in text]
    return "".join(f"{_LATEX_SCRIPTS[s]}{{{t}}}" if s else t for t, s in escaped)


def printed(column: pd.Series) -> list[str]:
    """A column's cells for print. Numbers that were typed keep their digits; others get three decimals, and β two."""
    if column.dtype.kind != "f":
        return [to_plain(cell) if _is_runs(cell) else "" if pd.isna(cell) else str(cell) for cell in column]
    values = column.to_numpy(float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    name = str(column.name)
    least = 2 if name.endswith(("_nominal", "rounded", "current")) or name.startswith("beta") else 0
    exact = [d for d in range(least, 5) if np.allclose(sizes, sizes.round(d), rtol=1e-11, atol=0)]
    decimals = exact[0] if exact else 2 if name.startswith("beta") else 3
    is_typed = not exact and all(float(f"{size:.7g}") == size for size in sizes)

    def cell(value: Any) -> str:
        if is_typed:
            return f"{value:.7g}"
        if not exact and name.startswith("size") and abs(value) < 1:  # Members may differ in their units.
            return f"{value:.3g}"
        if not exact and len(sizes) and (sizes.max() < 0.02 or sizes.max() >= 1000 or name.startswith("pf")):
            return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"
        return f"{value:.{decimals}f}" if abs(value) < 1e7 else f"{value:.3g}"

    return ["" if np.isnan(value) else cell(value) for value in values]


def printed_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(printed(column) for _, column in table.items()), strict=True))


def typeset_rows(table: pd.DataFrame) -> list[list[Runs]]:
    """The printed cells, with the names of factors as symbols."""
    return [list(row) for row in zip(*(_typeset(column) for _, column in table.items()), strict=True)]


def _typeset(column: pd.Series) -> list[Runs]:
    """A cell that holds runs stays as it is."""
    is_named = column.name in ("factor", "resistance_factor")
    return [
        cell if _is_runs(cell) else formula(text) if is_named else [Run(text)]
        for cell, text in zip(column, printed(column), strict=True)
    ]


def _is_runs(cell: object) -> bool:
    return isinstance(cell, list | tuple) and all(isinstance(run, Run) for run in cell)


def is_numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in table.dtypes]


def without_blanks(table: pd.DataFrame) -> pd.DataFrame:
    """Without the empty columns, and without a status that is ok throughout."""
    blank = [(c.isna() | c.isin(["", OK] if name == "status" else [""])).all() for name, c in table.items()]
    return table.iloc[:, [index for index, is_blank in enumerate(blank) if not is_blank]]
