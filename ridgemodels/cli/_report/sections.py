"""The report's sections on the whole model, from its collinearity to its fit."""

from functools import partial

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _keywords, _pictures
from ridgemodels.cli._code import call, printed
from ridgemodels.cli._model_facts import effects_of
from ridgemodels.cli._report import cautions, page, reading
from ridgemodels.cli._report.analysis import Analysis
from ridgemodels.cli._report.blocks import MOST_ROWS, compared, shortened, table
from ridgemodels.cli._rule_table import rule_table
from ridgemodels.cli._wording import in_flags


def collinearity(analysis: Analysis) -> list[str]:
    model, prepared = analysis.model, analysis.fit.prepared
    penalty, inert = prepared.problem.penalty, list(prepared.labels[prepared.problem.inert])
    diagnosis = model.diagnostics()
    even = not penalty.blocks and np.isin(penalty.factors, (0, 1)).all()
    unit_free = bool(model.scaling != "none" and even)
    lines = reading.collinearity(diagnosis, inert, wide=analysis.wide, unit_free=unit_free)
    measured = {"Intercept", *diagnosis.vif.index, *inert}
    free = [name for name in prepared.labels if name not in measured]
    if free and not analysis.wide:
        lines[0] += f" Unpenalized columns ({reading.names(free)}) get no VIF, however collinear."
    analysis.findings.append(lines[0])
    if effects_of(model):
        lines.append("All of this is measured within the absorbed effects.")
    analysis.script.append(["print(model.diagnostics())"])
    blocks = [page.paragraph(" ".join(lines))]
    if analysis.wide:
        return [*blocks, page.notice("VIFs are not shown: they need a least-squares fit.")]
    summary = diagnosis.summary()
    summary.decimals = analysis.args.decimals
    if analysis.decimals:
        analysis.script[-1] = [
            "diagnosis = model.diagnostics().summary()",
            f"diagnosis.decimals = {summary.decimals}",
            "print(diagnosis)",
        ]
    if len(summary.table) > MOST_ROWS:
        summary.table = summary.table.sort_values("VIF", ascending=False)
    return [*blocks, shortened(summary, "with the largest VIFs")]


def trace(analysis: Analysis) -> list[str]:
    path, marks = analysis.trace, analysis.marks
    stability = path.stability()
    lines: _keywords.Keywords = {}
    if analysis.rows and (kept := [name for name in analysis.shown if name in stability.index]):
        stability, lines = stability.loc[kept], {"terms": kept}
    height = _pictures.trace_height(len(stability))
    blocks = [
        page.paragraph(reading.stability(stability, wide=analysis.wide)),
        page.figure(
            _pictures.draw(partial(path.plot, rules=marks, **lines), "png", height),
            "Ridge trace",
            "Each line is a scaled coefficient. One that moves fast at small k is poorly "
            "determined by the data."
            + (" The vertical line marks this report's k." if marks else ""),
        ),
    ]
    code = ["print(trace.stability().to_string())", call("trace.plot", rules=marks, **lines)]
    analysis.script.append(code)
    if analysis.choice.folds is not None:  # whose own curve has a section
        return blocks
    caption = [
        "Estimated error in predicting a new observation. Where the curve is flat, the choice of "
        "k matters little for prediction."
    ]
    curves: _keywords.Keywords = {}
    if why := _without_press(analysis):
        curves = {"curves": "gcv"}
        caption.append(f"PRESS is not shown. {why}")
    if cautions.dependent_rows(analysis):
        caption.append("This takes the rows to be independent, which the standard errors do not.")
    picture = _pictures.draw(partial(path.plot, "cv", rules=marks, **curves), "png", 3.2)
    code.append(call("trace.plot", "cv", rules=marks, **curves))
    return [*blocks, page.figure(picture, "Cross-validation", " ".join(caption))]


def _without_press(analysis: Analysis) -> str | None:
    """Say why rows that exist give no PRESS, if they give none."""
    if analysis.args.nobs is not None:
        return None
    try:
        press = analysis.trace.press
    except RidgeError as error:
        return in_flags(str(error))
    if press.isna().all():
        return "A row that is fitted exactly, as a singleton is, cannot be left out."
    return None


def rules(analysis: Analysis) -> list[str]:
    ks = analysis.model.k_table()
    analysis.script.append(["print(model.k_table())"])
    text = reading.spread_of_rules(ks, within=bool(effects_of(analysis.model)))
    laid_out = rule_table(ks, **analysis.decimals)
    return [page.paragraph(text), page.table(laid_out)]


def validation(analysis: Analysis) -> list[str]:
    choice, cv, code = analysis.choice, analysis.fitted.validation, []
    if cv is None:
        cv = analysis.model.cross_validate(choice.folds)
        code.append(call("cv = model.cross_validate", choice.folds))
    analysis.script.append([*code, printed("cv.summary", **analysis.decimals), "cv.plot()"])
    caption = "The band is one standard error on each side, from the spread of the folds' errors."
    return [
        page.paragraph(reading.validation(cv, one_se=choice.one_se)),
        page.figure(_pictures.draw(cv.plot, "png", 3.4), "Held-out error", caption),
        table(analysis.without_model_notes(cv.summary(**analysis.decimals))),
    ]


def beside_least_squares(analysis: Analysis) -> list[str]:
    res, shown = analysis.res, analysis.shown
    absorbed = analysis.fit.stats.spectrum.absorbed
    analysis.findings.append(reading.penalty(res, analysis.fitted.rule, analysis.choice, absorbed))
    options = analysis.level | _keywords.given(analysis.args, "bound")
    options |= analysis.rows | analysis.decimals
    own = shortened(analysis.fitted.summary(**options))
    code = [printed("res.summary", **options)]
    analysis.script.append(code)
    if analysis.wide:
        why = "OLS is not shown: it fits these data exactly, and has no standard errors."
        analysis.findings += cautions.of_the_fit(analysis)
        return [page.notice(why), own]
    fits, variables = analysis.columns()
    layout = analysis.level | analysis.decimals
    if analysis.rows:
        layout["keep"] = list(shown)
    code.insert(0, printed("rm.compare", variables, **layout))
    within = bool(effects_of(analysis.model))
    structured = bool(analysis.fit.prepared.problem.penalty.blocks)
    text = reading.against_least_squares(
        res, analysis.ols, shown, within=within, structured=structured
    )
    analysis.findings += [text, *cautions.of_the_fit(analysis)]
    return [page.paragraph(text), compared(fits, list(shown), layout), own]
