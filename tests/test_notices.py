"""The kinds of warning, and their table in the manual. `python tests/test_notices.py` writes that table again."""

import copy
import pickle
import pkgutil
import re
from importlib import import_module
from pathlib import Path

from calibration import notices
from calibration.notices.notice import WARNING, NoticeKind

PAGE = Path(__file__).parents[1] / "docs/warnings.md"
HEAD = "| kind | level | what it says |\n|---|---|---|\n"


def kinds():
    modules = (import_module(f"{notices.__name__}.{one.name}") for one in pkgutil.iter_modules(notices.__path__))
    return [value for module in modules for value in vars(module).values() if isinstance(value, NoticeKind)]


def table():
    def gist(text):
        return re.split(r"(?<=[.;]) ", re.sub(r"\{[^}]*\}", "…", text))[0].rstrip(".;").replace("|", "\\|")

    return HEAD + "".join(f"| `{kind.name}` | {kind.level} | {gist(kind.text)} |\n" for kind in kinds())


def test_each_kind_has_a_name_of_its_own_and_a_row_in_the_manual():
    names = [kind.name for kind in kinds()]
    assert len(set(names)) == len(names)
    assert PAGE.read_text("utf-8").endswith(table())


def test_a_notice_is_its_sentence_and_keeps_its_record_in_a_copy():
    notice = NoticeKind("low", WARNING, "β is {beta:.1f}.", "The index is {beta:.1f}.")([3], beta=2.04).within("Today")
    for same in (notice, copy.deepcopy(notice), pickle.loads(pickle.dumps(notice))):
        assert (same, same.in_report) == ("Today: β is 2.0.", "Today: The index is 2.0.")
        assert (same.kind.name, same.level, same.situations, same.values) == ("low", "warning", (3,), {"beta": 2.04})


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(HEAD)[0] + table(), "utf-8")
