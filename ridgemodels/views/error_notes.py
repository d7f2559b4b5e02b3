"""What is said of a fit's standard errors: what they allow for, and where they fail."""

import pandas as pd

from ridgemodels._errors import counted, listing
from ridgemodels.core.covariance import LITTLE_VISIBLE, Flaw
from ridgemodels.fitting.robust import crowding, crowding_caution
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import flaw_notes


def covariance_notes(fit: Fit) -> list[str]:
    """Say what the standard errors allow for, and which rows needed the pilot."""
    return _kind_notes(fit) + _pilot_notes(fit) + overfit_notes(fit)


def _kind_notes(fit: Fit) -> list[str]:
    cov = fit.cov_type
    if cov.name == "posterior":
        known = "" if fit.prepared.robust_weights is None else ", given the robust weights"
        return [f"Standard errors are Holland's posterior standard deviations{known}."]
    notes = [f"Standard errors are robust to {_robust_to(fit)}."] if cov.robust else []
    if fit.prepared.robust_weights is not None and fit.noise is not None:
        notes.append("Standard errors allow for the estimation of the robust weights.")
    return notes


def _robust_to(fit: Fit) -> str:
    cov, window = fit.cov_type, counted(len(fit.cov_type.lag_weights), "lag")
    if cov.clustered:
        counts = " and ".join(f"{count:,}" for count in fit.cluster_counts)
        named = cov.group_names and None not in cov.group_names
        by = f" (by {' and '.join(map(repr, cov.group_names))})" if named else ""
        return f"correlation within {counts} clusters{by}"
    if cov.name == "DK":
        span = f"{fit.cluster_counts[0]:,} periods, {window}"
        return f"correlation across units and over time (Driscoll-Kraay: {span})"
    if cov.name == "HAC":
        keys = fit.prepared.rows.in_memory("HAC", "").keys
        within = "" if keys is None or keys.unit is None else f" within each {keys.unit_name!r}"
        return f"heteroskedasticity and autocorrelation{within} ({window})"
    return "heteroskedasticity"


def _pilot_notes(fit: Fit) -> list[str]:
    notes: list[str] = []
    if (noise := fit.noise) is None or not fit.stats.noise_df:
        return notes
    if not fit.stats.spectrum.df:
        notes.append("They use the residuals of a pilot fit at the reml k.")
    elif noise.piloted:
        notes.append(
            f"For {counted(noise.piloted, 'row')} of leverage 1, they use the residual of a pilot "
            "fit at the reml k."
        )
    if len(noise.lost):
        rows = counted(len(noise.lost), "row")
        notes.append(f"They leave out {rows} of leverage 1, whose noise no residual shows.")
    return notes


def overfit_notes(fit: Fit) -> list[str]:
    """Say where the residuals behind the errors may have lost much of the noise."""
    prepared, cov = fit.prepared, fit.cov_type
    if (weights := prepared.robust_weights) is not None:
        name, share = str(prepared.options.robust), crowding(prepared.problem, len(weights))
        # Weights that fall to 0 let the scale collapse sooner.
        crowded = share > (1 / 2 if name == "huber" else 1 / 3)
        return [crowding_caution(name, share)] if crowded else []
    if (cov.clustered or cov.serial) and fit.stats.noise_df and not fit.stats.spectrum.df:
        return [
            "On wide data the pilot fit takes up noise that rows share, so the errors may be too "
            "small."
        ]
    return []


def doubt_notes(fit: Fit, shown: pd.Index) -> list[str]:
    """Say which of these coefficients have no test, or an error that is too small."""
    if not fit.stats.noise_df or (fit.noise is None and not fit.flaws.any()):
        return []
    flaws = fit.prepared.by_term(fit.flaws)[shown].to_numpy()
    notes = flaw_notes(flaws * (flaws != Flaw.FIXED), shown, fit.cov_type.name)
    low = fit.prepared.by_term(fit.covariance.visible_shares() < LITTLE_VISIBLE)[shown].to_numpy()
    if len(named := shown[low & (flaws == Flaw.NONE)]):
        remedy = " cov_type='CR3' is safer." if fit.cov_type.name == "cluster" else ""
        notes.append(
            f"A few clusters or periods decide {listing(named, 6)}, so the standard error is "
            f"likely to be much too small.{remedy}"
        )
    return notes
