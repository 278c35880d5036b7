from types import ModuleType

import pytest
from calibration.dashboard.internals import replace_internal

import calibration as cal


def module_of(source):
    module = ModuleType("library")
    exec(source, vars(module))
    return module


def test_a_replacement_is_what_the_library_calls():
    library = module_of("def helper(): return 1\ndef run(): return helper()")
    replace_internal(library, "helper", lambda: 2, used_by=library.run)
    assert library.run() == 2


@pytest.mark.parametrize("source", ["def run(): return helper()", "def helper(): pass\ndef run(): return other()"])
def test_a_part_that_is_gone_or_unused_stops_the_start(source):
    library = module_of(source)
    with pytest.raises(cal.InputError, match=r"no longer uses library\.helper"):
        replace_internal(library, "helper", lambda: 2, used_by=library.run)
