"""A P_f to trust without knowing the methods.

Each method errs by overlooking a part of the failure set, and each overlooks a different kind. So a proof
is tried first; then plain Monte Carlo, which overlooks nothing, if P_f is large enough for it; and otherwise
importance sampling around every place where failure was seen, checked by subset simulation and widened sampling.
If it does not settle, one of those two is run in full. FORM is reported beside the answer, and is never the answer.
"""

from dataclasses import replace

from calibration.progress import part
from calibration.reliability.design_points.survey import Survey, survey
from calibration.reliability.estimate import Estimate, Settings
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.certainty import proven
from calibration.reliability.sampling.importance import planned, sample
from calibration.reliability.sampling.monte_carlo import monte_carlo
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.subset import Subset, doubted, rough_subset
from calibration.reliability.sampling.system import System
from calibration.reliability.sampling.tally import Tally, judge
from calibration.reliability.sampling.widened import Widened

_PLAIN_WORK = 30_000_000


def auto(state: LimitState, settings: Settings) -> Estimate:
    certain = proven(state)
    if certain:
        return certain
    system = System(state)
    plain = _plain(state, settings)
    if plain:
        return _told(plain, survey(state))
    chains, widened = rough_subset(system, settings), Widened(system, settings)
    found = survey(state, chains.witnesses())
    plan = planned(system, found, chains, widened)
    weighted = sample(system, plan, replace(settings, progress=part(settings.progress, 0, 2)))
    settings = replace(settings, progress=part(settings.progress, 1, 2))
    if system.visible:
        return _told(_with_subset(system, weighted, chains.tally(), widened, settings), found)
    return _told(_with_hidden_parts(system, weighted, chains.tally(), widened, found, settings), found)


def _plain(state: LimitState, settings: Settings) -> Estimate | None:
    """Plain Monte Carlo, if a pilot shows that it can settle."""
    work = int(_PLAIN_WORK * min(max(Settings.precision / settings.precision, 1), 5))  # More, for a finer result.
    most = min(settings.samples or work, work // Sampler(state).cost)
    pilot = monte_carlo(state, replace(settings, samples=max(100, most // 100), seed=settings.seed + 1))
    rare = min(pilot.pf_low, 1 - pilot.pf_high)
    if rare * most * (settings.precision / 1.96) ** 2 <= 1.5:
        return None
    plain = monte_carlo(state, replace(settings, samples=most), least=most // 5)
    return replace(plain, note=f"Plain Monte Carlo. {plain.note}".strip()) if plain.ok else None


def _with_subset(system: System, weighted: Tally, rough: Tally, widened: Widened, settings: Settings) -> Estimate:
    """Where g shows its components, subset simulation is the second resort, and widened sampling the third."""
    row = judge([weighted, rough, widened.tally()], settings)
    if row.ok or not (weighted.p or rough.p or widened.p):
        return row
    chains = Subset(system, settings).settle(settings.precision, settings.progress)
    row = judge([weighted, chains, widened.tally()], settings)
    if row.ok or not widened.usable:
        return row
    return judge([weighted, chains, widened.settle(settings.precision)], settings)


def _with_hidden_parts(
    system: System, weighted: Tally, rough: Tally, widened: Widened, found: Survey, settings: Settings
) -> Estimate:
    """Where it does not, only widened sampling can tell that no component was overlooked."""
    if widened.usable:
        row = judge([weighted, doubted(rough), widened.tally()], settings)
        if row.ok or system.doubt:
            return row
        return judge([weighted, doubted(rough), widened.settle(settings.precision, settings.progress)], settings)
    if system.doubt or not found.is_smooth(system.event_is_survival):
        return judge([doubted(weighted), doubted(rough)], settings)
    return _with_subset(system, weighted, rough, widened, settings)


def _told(estimate: Estimate, found: Survey) -> Estimate:
    """The estimate, with what FORM would have said."""
    first, count = found.estimate(), len(found.points.beta)
    if not first.ok:
        verdict = "FORM finds no design point."
    elif not estimate.ok:
        verdict = "FORM is not confirmed."
    else:
        rare, rare_by_form = (min(e.pf, 1 - e.pf) for e in (estimate, first))
        close = abs(first.beta - estimate.beta) < 0.1 and abs(rare_by_form - rare) <= 0.2 * rare
        verdict = f"FORM (β = {first.beta:.3f}) {'agrees' if close else 'would mislead'}."
    several = f"There are several design points (at least {count})." if count > 1 else ""
    return replace(estimate, note=" ".join(filter(None, [estimate.note, verdict, several])))
