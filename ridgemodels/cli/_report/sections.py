"""Run the report's analysis. Each step adds its HTML, and the Python that repeats it."""

import math
from argparse import Namespace
from collections.abc import Callable
from functools import partial

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _keywords, _pictures
from ridgemodels.cli._code import Name, call
from ridgemodels.cli._console import in_flags
from ridgemodels.cli._data import Data
from ridgemodels.cli._model import build_model, has_least_squares, least_squares_name, model_notes
from ridgemodels.cli._report import page, reading
from ridgemodels.cli._rule_table import rule_table
from ridgemodels.report.summary import Summary

_MOST_ROWS = 60
_REPS, _FEWER_REPS, _SEED = 2000, 500, 1
# Multiplications that a bootstrap may take without being asked for: some tens of seconds.
_AFFORDABLE = 1e11


class Report:
    """One analysis. A section that these data cannot give says why, and the others go on."""

    def __init__(self, args: Namespace, data: Data) -> None:
        self._args, self._data = args, data
        choice = _keywords.penalty(args) | _keywords.restrictions(args)
        self._intervals = _keywords.level(args) | _keywords.given(args, "bound")
        self._errors = _keywords.covariance(args, data.columns, resampled=args.bootstrap != 0)
        _keywords.check_reselect(args, [choice])
        self._model, code = build_model(args, data)
        self._res = self._model.fit(**choice, **self._errors)
        self._wide = not has_least_squares(self._model)
        self._findings: list[str] = []
        self._script = [
            ["import matplotlib.pyplot as plt", "import ridgemodels as rm"],
            [*data.code, *code, call("res = model.fit", **choice, **self._errors)],
        ]

    def render(self, cautions: list[str]) -> str:
        """Return the page. `cautions` fills with warnings as the steps run."""
        args, model = self._args, self._model
        sections = [
            page.Section("collinearity", "Collinearity diagnosis", _attempt(self._collinearity)),
            page.Section("trace", "Ridge trace", _attempt(self._trace)),
            page.Section("rules", "Rules for k", _attempt(self._rules)),
            page.Section("fit", "OLS beside ridge", self._beside_least_squares()),
            page.Section("bootstrap", "Bootstrap intervals", self._bootstrap()),
            page.Section("python", "Python to reproduce this report", self._python()),
        ]
        brief = [page.bullets(self._findings)]
        brief += [page.notice(f"Warning: {text}") for text in dict.fromkeys(cautions)]
        kind = ", a correlation matrix" if args.nobs is not None else ""
        facts = {
            "Formula": args.formula,
            "Data": f"{self._data.name}{kind} ({model.nobs:,} observations used)",
            "Scaling": model.scaling,
        }
        if not self._data.partitioned and "read" in self._data.table.attrs:
            facts["File"] = self._data.table.attrs["read"]
        if notes := model_notes(model):
            facts["Notes"] = " ".join(notes)
        return page.document(
            args.title or f"Ridge regression of {model.endog_names}",
            facts,
            [page.Section("brief", "In brief", brief), *sections],
            f"Made with ridgemodels {rm.__version__}.",
        )

    def _collinearity(self) -> list[str]:
        model = self._model
        diagnosis = model.diagnostics()
        factors = _keywords.model(self._args).get("penalty_factor", {})
        unit_free = model.scaling != "none" and {*factors.values()} <= {0, 1}
        lines = reading.collinearity(diagnosis, wide=self._wide, unit_free=unit_free)
        self._findings.append(lines[0])
        self._script.append(["print(model.diagnostics())"])
        blocks = [page.paragraph(" ".join(lines))]
        if self._wide:
            return [*blocks, page.notice("VIFs are not shown: they need a least-squares fit.")]
        summary = diagnosis.summary()
        if len(summary.table) > _MOST_ROWS:
            summary.table = summary.table.sort_values("VIF", ascending=False)
        return [*blocks, _shortened(summary, "with the largest VIFs")]

    def _trace(self) -> list[str]:
        trace, res = self._model.trace(), self._res
        marked = isinstance(res.k, float) and math.isfinite(res.k)
        marks = [res.rule or res.k] if marked else []
        height = _pictures.trace_height(len(res.params))
        blocks = [
            page.paragraph(reading.stability(trace.stability(), wide=self._wide)),
            page.figure(
                _pictures.draw(partial(trace.plot, rules=marks), "png", height),
                "Ridge trace",
                "Each line is a scaled coefficient. One that moves fast at small k is poorly "
                "determined by the data."
                + (" The vertical line marks this report's k." if marked else ""),
            ),
            page.figure(
                _pictures.draw(partial(trace.plot, "cv", rules=marks), "png", 3.2),
                "Cross-validation",
                "Estimated error in predicting a new observation. Where the curve is flat, the "
                "choice of k matters little for prediction.",
            ),
        ]
        plots = [call("trace.plot", rules=marks), call("trace.plot", "cv", rules=marks)]
        self._script.append(
            ["trace = model.trace()", "print(trace.stability().to_string())", *plots]
        )
        return blocks

    def _rules(self) -> list[str]:
        rules = self._model.k_table()
        self._script.append(["print(model.k_table())"])
        return [page.paragraph(reading.spread_of_rules(rules)), page.table(rule_table(rules))]

    def _beside_least_squares(self) -> list[str]:
        res, level = self._res, _keywords.level(self._args)
        self._findings.append(reading.penalty(res))
        own = _shortened(res.summary(**self._intervals))
        self._script.append([f"print({call('res.summary', **self._intervals)})"])
        if self._wide:
            why = "OLS is not shown: it fits these data exactly, and has no standard errors."
            return [page.notice(why), own]
        ols, label = self._model.fit(k=0, **self._errors), least_squares_name(self._args)
        name = "Ridge" if res.estimator is None else type(res.estimator).__name__
        table = rm.compare({label: ols, name: res}, **level)
        if (count := len(res.params)) > _MOST_ROWS:
            keep, note = list(res.params.index[:_MOST_ROWS]), _rows_note(count, "that come first")
            table = rm.compare({label: ols, name: res}, keep=keep, notes=note, **level)
        self._script[-1][:0] = [
            call("ols = model.fit", k=0, **self._errors),
            f"print({call('rm.compare', {label: Name('ols'), name: Name('res')})})",
        ]
        text = reading.against_least_squares(res, ols)
        self._findings.append(text)
        return [page.paragraph(text), page.table(table), own]

    def _bootstrap(self) -> list[str]:
        args = self._args
        if args.bootstrap == 0:
            _keywords.refuse_resampling(args)
            return [page.notice("Not shown: --bootstrap 0 left it out.")]
        own_groups = args.groups and self._res.cov_type != "cluster"
        if own_groups or _keywords.given(args, "bootstrap", *_keywords.RESAMPLING):
            # What the user asked for by name must not be passed over.
            return self._resample(args.bootstrap or _REPS)
        if args.nobs is not None:
            why = "Not shown: the bootstrap resamples rows, and a correlation matrix has none."
            return [page.notice(why)]
        rows, columns = self._model.nobs, len(self._res.params)
        work = min(rows, columns) * (rows * columns + 20 * min(rows, columns) ** 2)
        if self._wide:
            work *= 20  # each resample is decomposed by itself
        for reps in (_REPS, _FEWER_REPS):
            if reps * work <= _AFFORDABLE:
                return _attempt(partial(self._resample, reps))
        why = "Not shown: on data of this size it takes long. Ask for it with --bootstrap 1000."
        return [page.notice(why)]

    def _resample(self, reps: int) -> list[str]:
        args = self._args
        keywords = _keywords.bootstrap(args, self._data.columns, reps) or {}
        keywords.setdefault("seed", _SEED)
        intervals = _keywords.bootstrap_intervals(args)
        boot = self._res.bootstrap(**keywords)
        text = reading.intervals(boot.significant(**intervals), **_keywords.level(args))
        caveat = (
            "These intervals show how the shrunken estimates vary from sample to sample. They do "
            "not allow for shrinkage bias, so they cover the true coefficients less often than "
            "their level says."
        )
        if args.maxlags is not None and boot.method != "block":
            caveat += " They also treat the rows as independent; --method block does not."
        blocks = [page.paragraph(f"{text} {caveat}"), _shortened(boot.summary(**intervals))]
        code = [call("boot = res.bootstrap", **keywords)]
        code.append(f"print({call('boot.summary', **intervals)})")
        if (count := len(self._res.params)) <= _MOST_ROWS:
            height = _pictures.intervals_height(count)
            picture = _pictures.draw(partial(boot.plot, **intervals), "png", height)
            blocks.append(page.figure(picture, "Bootstrap intervals", "In the data's units."))
            code.append(call("boot.plot", **intervals))
        else:
            blocks.append(page.notice(f"No plot is shown: {count:,} intervals would not fit."))
        self._findings.append(text)
        self._script.append(code)
        return blocks

    def _python(self) -> list[str]:
        where = "" if self._data.bundled else " Run it in the folder where the report was made."
        script = "\n\n".join("\n".join(step) for step in [*self._script, ["plt.show()"]])
        return [page.paragraph(f"This gives every table and plot above.{where}"), page.code(script)]


def _attempt(step: Callable[[], list[str]]) -> list[str]:
    try:
        return step()
    except RidgeError as error:
        return [page.notice(f"Not shown: {in_flags(str(error))}")]


def _shortened(summary: Summary, which: str = "that come first") -> str:
    if (count := len(summary.table)) > _MOST_ROWS:
        summary.table = summary.table.iloc[:_MOST_ROWS]
        summary.notes.insert(0, _rows_note(count, which))
    return page.table(summary)


def _rows_note(count: int, which: str) -> str:
    return f"Of {count:,} rows, the {_MOST_ROWS} {which} are shown. The Python below prints all."
