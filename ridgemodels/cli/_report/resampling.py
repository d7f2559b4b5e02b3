"""The report's bootstrap: whether to run one unasked, and what it shows."""

from functools import partial

from ridgemodels.cli import _keywords, _pictures, _uncertainty
from ridgemodels.cli._code import call, printed
from ridgemodels.cli._model_facts import effects_of, lag_ranges
from ridgemodels.cli._report import page, reading
from ridgemodels.cli._report.analysis import Analysis
from ridgemodels.cli._report.blocks import MOST_ROWS, attempt, shortened

_REPS, _FEWER_REPS, _SEED = 2000, 500, 1
# Multiplications that a bootstrap may take without being asked for: some tens of seconds.
_AFFORDABLE = 1e11
# Absorbing an effect anew costs about this many for each cell of a resample.
_ABSORBING = 100


def bootstrap(analysis: Analysis) -> list[str]:
    args, cov = analysis.args, analysis.fit.cov_type
    options = _uncertainty.resampling_options(args, seed_used="seed" in analysis.used_by_folds)
    if args.bootstrap == 0:
        _uncertainty.refuse_resampling(options)
        return [page.notice("Not shown: --bootstrap 0 left it out.")]
    own_groups = (args.groups or args.cluster) and not cov.clustered
    if own_groups or options or args.bootstrap is not None:
        # What the user asked for by name must not be passed over.
        return _resample(analysis, args.bootstrap or _REPS)
    if args.nobs is not None:
        why = "Not shown: the bootstrap resamples rows, and a correlation matrix has none."
        return [page.notice(why)]
    if len(cov.groups) > 1:
        why = "Not shown: the errors are clustered in two ways, and a bootstrap can keep only one."
        return [page.notice(why)]
    for reps in (_REPS, _FEWER_REPS):
        if reps * _work(analysis) <= _AFFORDABLE:
            return attempt(partial(_resample, analysis, reps))
    why = "Not shown: on data of this size it takes long. Ask for it with --bootstrap 1000."
    return [page.notice(why)]


def _work(analysis: Analysis) -> float:
    rows, columns = analysis.model.nobs, len(analysis.res.params)
    work = min(rows, columns) * (rows * columns + 20 * min(rows, columns) ** 2)
    if analysis.wide:
        work *= 20  # each resample is decomposed by itself
    return work + _ABSORBING * len(effects_of(analysis.model)) ** 2 * rows * (columns + 1)


def _keywords_for(analysis: Analysis, reps: int) -> _keywords.Keywords:
    """Return the user's keywords; with keys and no scheme, one that keeps serial dependence."""
    args = analysis.args
    keywords = _uncertainty.bootstrap(args, analysis.data.columns, reps)
    keywords.setdefault("seed", _SEED)
    if analysis.fit.cov_type.serial and not keywords.keys() & {"method", "groups"}:
        if analysis.res.cov_type == "HAC" and args.unit is not None:
            keywords["groups"] = args.unit
        elif args.time is not None:
            keywords["method"] = "block"
    return keywords


def _resample(analysis: Analysis, reps: int) -> list[str]:
    keywords, shown = _keywords_for(analysis, reps), analysis.shown
    intervals = _uncertainty.bootstrap_intervals(analysis.args)
    boot = analysis.res.bootstrap(**keywords)
    layout = intervals | analysis.rows | analysis.decimals
    summary = analysis.fitted.with_rule(boot.summary(**layout))
    ends = boot.conf_int(**intervals).iloc[:-1].loc[shown]
    text = reading.intervals(boot.significant(**intervals)[shown], ends, analysis.alpha)
    caveat = (
        "These intervals show how the shrunken estimates vary from sample to sample. They do "
        "not allow for shrinkage bias, so they cover the true coefficients less often than "
        "their level says."
    )
    if analysis.args.maxlags is not None and boot.method != "block" and not keywords.get("groups"):
        caveat += " They also treat the rows as independent; --method block does not."
    blocks = [page.paragraph(f"{text} {caveat}"), shortened(analysis.without_model_notes(summary))]
    code = [call("boot = res.bootstrap", **keywords)]
    code.append(printed("boot.summary", **layout))
    if len(shown) <= MOST_ROWS:
        drawing = dict(intervals)
        if analysis.rows:
            drawing["terms"] = list(shown)
        elif lag_ranges(analysis.model) and "Intercept" in shown:
            # A large intercept would give each row its own unit, and lags must share one.
            drawing["terms"] = [term for term in analysis.model.terms if term != "Intercept"]
        height = _pictures.intervals_height(len(shown))
        picture = _pictures.draw(partial(boot.plot, **drawing), "png", height)
        blocks.append(page.figure(picture, "Bootstrap intervals", "In the data's units."))
        code.append(call("boot.plot", **drawing))
    else:
        blocks.append(page.notice(f"No plot is shown: {len(shown):,} intervals would not fit."))
    analysis.findings.append(f"{text} These intervals ignore shrinkage bias.")
    analysis.script.append(code)
    return blocks
