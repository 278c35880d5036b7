"""Warnings of the standards' own recipes. Those that begin in lower case follow the name of a situation."""

from calibration.notices.notice import NOTE, WARNING, NoticeKind

# Recipes on tests

GROUP_TOO_SMALL = NoticeKind(
    "recipe-group-too-small", NOTE, "Too few tests ({count}); {recipe} needs at least {least}."
)
COV_RAISED = NoticeKind(
    "annex-d-cov-raised", NOTE, "The tests' COV of {cov:.3f} is raised to {least:.2f}, the least for an unknown V_X."
)
COV_ABOVE_KNOWN = NoticeKind(
    "annex-d-cov-above-known",
    WARNING,
    "The tests' COV of {cov:.3f} is too far above the known {known:g} to be chance (5 %).",
)
NEGATIVE_FRACTILE = NoticeKind(
    "annex-d-negative-value",
    NOTE,
    "k·V_X is above 1, so the normal distribution gives a value below 0. Take the lognormal one.",
)
NO_DESIGN_VALUE = NoticeKind(
    "annex-d-three-tests",
    NOTE,
    "Table D2 has no k_d,n for 3 tests of unknown scatter, so there is no design value; it takes 4.",
)
NO_MODEL_ERROR = NoticeKind(
    "annex-d-no-scatter",
    NOTE,
    "Every test has the same ratio to its prediction, so the model's error is unknown; check the columns.",
)
SLOPE_DIFFERS = NoticeKind(
    "annex-d-slope-differs",
    WARNING,
    "b = {b:.3f} follows the largest tests, while the mean of measured / predicted is {bias:.3f}. "
    "The model's error changes with size; look at the trend in `stats`, or split the tests into groups.",
)
V_P_RAISED = NoticeKind("aisi-cov-raised", NOTE, "The tests' COV of {cov:.3f} is raised to {least}, the least V_P.")
LOW_CORRELATION = NoticeKind(
    "aisi-low-correlation", WARNING, "C_c is {correlation:.2f}; tests that confirm a formula need {least:.2f}."
)

# What a recipe on tests achieves in a study

SEVERAL_RESISTANCES = NoticeKind(
    "recipe-several-resistances", NOTE, "The tests stand for each of {names}; name one to keep to its situations."
)
MEMBERS_LEFT_OUT = NoticeKind("recipe-members-left-out", WARNING, "β leaves out the {count} of members by formula.")
MODEL_IGNORED = NoticeKind(
    "recipe-ignores-model",
    WARNING,
    "resistances.{name}.model multiplies the tested property in β, and the recipe does not allow for it.",
)
NO_FULL_FACTOR = NoticeKind("recipe-no-full-factor", NOTE, "No factor was found that gives a mean β of {target:.4g}.")

# FOSM

FOSM_NEEDS_PLAIN = NoticeKind(
    "fosm-member-by-formula", NOTE, "the FOSM formula needs a plain resistance, not a member by formula."
)
FOSM_RELIEF = NoticeKind("fosm-relieving-load", NOTE, "the FOSM formula has no place for a load that relieves.")
FOSM_NEEDS_MOMENTS = NoticeKind("fosm-load-without-cov", NOTE, "the FOSM formula needs a load with a mean and a COV.")
FOSM_RARE_LOAD = NoticeKind(
    "fosm-rare-load",
    WARNING,
    "the load {name} has a COV above {highest:g} as it acts, as a rare load does. "
    "The formula adds the COVs whatever the loads' shares, so its φ is far too low.",
)
FOSM_CORRELATIONS = NoticeKind(
    "fosm-correlations", WARNING, "The formula knows no correlations; the achieved β and the full φ have the study's."
)

# Design values

NOMINAL_OF_ZERO = NoticeKind(
    "design-value-nominal-zero", NOTE, "{name} has a nominal value of 0, and so no factor; `x_d` is its design value."
)
RARE_LOAD = NoticeKind(
    "design-value-rare-load",
    WARNING,
    "The load {name} is so rare that its design value at α = {alpha:g} is 0. "
    "That is no factor to print; check the load in an accidental situation.",
)
SIGMA_RATIO = NoticeKind(
    "fixed-alphas-out-of-range",
    WARNING,
    "σ_E/σ_R is {ratio:.3g}, outside {lowest} to {highest}, where the fixed α's hold.",
)
NO_SIZE_CARRIES = NoticeKind("design-values-no-size", NOTE, "no size in its range carries the design values.")
NO_FULL_SIZE = NoticeKind("design-values-no-full-size", NOTE, "no size was found that achieves the target.")
OWN_STATISTICS = NoticeKind(
    "design-values-own-statistics",
    NOTE,
    "The factors are for the study's general statistics. A situation with its own {columns} is "
    "designed with its own design values, and β is of those.",
)
ALPHAS_CORRELATIONS = NoticeKind(
    "fixed-alphas-correlations",
    WARNING,
    "The fixed α's know no correlations; the achieved β and the full factors have the study's.",
)
