"""The report's sections on single terms: the coefficients of interest, and ranges of lags."""

from functools import partial

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _keywords, _pictures
from ridgemodels.cli._code import Name, call, printed
from ridgemodels.cli._model_facts import lag_ranges
from ridgemodels.cli._report import page, reading
from ridgemodels.cli._report.analysis import Analysis
from ridgemodels.cli._report.blocks import attempt, compared, shortened
from ridgemodels.report.drawing.sizes import MOST_PANELS
from ridgemodels.report.frames import frame_table
from ridgemodels.views.summaries import interval_columns

_MOST_READ = 4  # coefficients that get a sentence and a band each


def coefficients(analysis: Analysis) -> page.Section:
    """Return the section with which the page leads."""
    args = analysis.args
    keywords = _keywords.effect(args, args.terms, "--terms") | analysis.errors
    bounded = args.bound is not None or args.standardized_bound is not None
    if bounded and args.restrictions is not None:
        raise RidgeError("The test of a true coefficient cannot take --restrictions. Give one.")
    fits, variables = analysis.columns()
    effect, code = None, []
    if bounded:
        effect = analysis.model.effect(**keywords)
        fits["Bias-aware"], variables["Bias-aware"] = effect, Name("effect")
        code.append(call("effect = model.effect", **keywords))
        names = list(effect.params.index)
    else:
        known = analysis.fit.prepared.design.names
        names = known.find_columns(keywords["terms"], "terms")
    alpha, layout = analysis.alpha, analysis.level | analysis.decimals
    layout |= {"keep": names, "below": "ci", "stats": ["k"]}
    analysis.script.append([*code, printed("rm.compare", variables, **layout)])
    ols = None if analysis.wide else analysis.ols
    lines = [
        reading.coefficient(name, analysis.res, ols, effect, alpha) for name in names[:_MOST_READ]
    ]
    if effect is None:
        lines.append(
            "Ridge's intervals ignore shrinkage bias. For a test of the true coefficient, add "
            "--standardized-bound, such as 0.5."
        )
    else:
        lines.append(reading.assumption(effect))
    analysis.findings += lines
    blocks = [page.paragraph(" ".join(lines)), compared(fits, names, layout)]
    if len(names) <= _MOST_READ:
        tested = list(analysis.res.pvalues[names].dropna().index)
        blocks += attempt(partial(_over_k, analysis, tested))
    if effect is not None:
        blocks += _over_the_bound(analysis, effect)
    heading = "Coefficient of interest" if len(names) == 1 else "Coefficients of interest"
    return page.Section("interest", heading, blocks)


def _over_k(analysis: Analysis, names: list[str]) -> list[str]:
    """Draw each by itself, as their units differ."""
    blocks = []
    for name in names:
        options = {"rules": analysis.marks, "terms": [name], **analysis.level, **analysis.errors}
        picture = _pictures.draw(partial(analysis.trace.plot, "estimates", **options), "png", 3.4)
        caption = f"The coefficient of {name} in the data's units, as k rises."
        if analysis.args.restrictions is not None:
            caption += " The restrictions are not imposed."
        blocks.append(page.figure(picture, f"Trace of {name}", caption))
        analysis.script[-1].append(call("trace.plot", "estimates", **options))
    return blocks


def _over_the_bound(analysis: Analysis, effect: rm.EffectResults) -> list[str]:
    analysis.script[-1].append(printed("effect.summary", **analysis.decimals))
    blocks = [shortened(analysis.without_model_notes(effect.summary(**analysis.decimals)))]

    def plot() -> list[str]:
        picture = _pictures.draw_sensitivity(effect, "png")
        analysis.script[-1].append("effect.plot()")
        caption = "The interval for the true coefficient, under tighter and looser bounds."
        return [page.figure(picture, "Sensitivity to the bound", caption)]

    return blocks + attempt(plot)


def lags(analysis: Analysis) -> list[str]:
    """Return each range's sum, and its coefficients by lag."""
    res, level, terms = analysis.res, analysis.level, lag_ranges(analysis.model)
    sums, alpha = res.lag_sum(**level), analysis.alpha
    lines = [reading.lag_sum(term, sums.loc[term], alpha) for term in terms]
    letter = "t" if res.use_t else "z"
    ends = interval_columns(sums[["conf_low", "conf_high"]].set_axis([0, 1], axis=1), alpha)
    laid_out = frame_table(
        sums.set_axis(["sum", "std err", letter, f"P>|{letter}|", *ends], axis=1).rename_axis(None),
        title="Sums of the lags' coefficients",
        notes=["Tests and intervals ignore shrinkage bias."],
        **analysis.decimals,
    )
    blocks = [page.paragraph(" ".join(lines)), page.table(laid_out)]
    code = [f"print({call('res.lag_sum', **level)}.to_string())"]
    for term in terms[:MOST_PANELS]:
        picture = _pictures.draw_lags(res, [term], "png", **level)
        blocks.append(page.figure(picture, f"Lags of {term}", f"The coefficients of {term}."))
        code.append(call("res.plot_lags", term, **level))
    if len(terms) > MOST_PANELS:
        blocks.append(page.notice(f"Only the first {MOST_PANELS} terms are drawn."))
    analysis.findings += [f"{line} That ignores shrinkage bias." for line in lines[:_MOST_READ]]
    analysis.script.append(code)
    return blocks
