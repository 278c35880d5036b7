"""Changing one key of a fit leaves a valid study."""

from calibration.codes.fit_settings import with_fit_setting, with_free_factors


def test_a_fit_comes_back_with_its_target_and_the_bounds_of_its_free_factors(bridge):
    earlier = bridge.fit.replace(target_beta=3.3, bounds={"phi": (0.5, 1), "gamma_L": (1, 3)})
    without = with_free_factors(bridge, [])
    assert without.fit is None
    assert with_free_factors(without, ["phi"]).fit.target_beta == "current"
    again = with_free_factors(without, ["phi"], earlier).fit
    assert (again.target_beta, list(again.bounds)) == (3.3, ["phi"])


def test_each_objective_gets_the_key_that_it_needs(bridge):
    by_cost = with_fit_setting(bridge, "objective", "cost")
    assert by_cost.fit.cost_ratio > 0 and by_cost.fit.target_beta is None
    back = with_fit_setting(by_cost, "objective", "lind").fit
    assert (back.cost_ratio, back.target_beta) == (None, "current")
