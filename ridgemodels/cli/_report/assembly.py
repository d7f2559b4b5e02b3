"""Put the report's sections in order, under what was fitted and what was found."""

from argparse import Namespace
from functools import partial

import ridgemodels as rm
from ridgemodels._errors import counted
from ridgemodels.cli._data import Data
from ridgemodels.cli._model_facts import effects_of, lag_ranges
from ridgemodels.cli._report import interest, page, resampling, sections
from ridgemodels.cli._report.analysis import Analysis
from ridgemodels.cli._report.blocks import attempt
from ridgemodels.cli._report.page import Section
from ridgemodels.cli._wording import in_flags


def render(args: Namespace, data: Data, cautions: list[str]) -> str:
    """Return the page. `cautions` fills with warnings as the steps run."""
    analysis = Analysis(args, data)
    parts = _sections(analysis)
    brief = [page.bullets(analysis.findings)]
    brief += [page.notice(f"Warning: {in_flags(text)}") for text in dict.fromkeys(cautions)]
    return page.document(
        args.title or f"Ridge regression of {analysis.model.endog_names}",
        _facts(analysis),
        [Section("brief", "In brief", brief), *parts],
        f"Made with ridgemodels {rm.__version__}.",
    )


def _sections(analysis: Analysis) -> list[Section]:
    """Run each step. One that these data cannot give says why, unless it was asked for by name."""
    args, parts = analysis.args, []
    if args.terms is not None or args.standardized_bound is not None:
        parts.append(interest.coefficients(analysis))
    optional = [
        ("collinearity", "Collinearity diagnosis", sections.collinearity),
        ("trace", "Ridge trace", sections.trace),
        ("rules", "Rules for k", sections.rules),
    ]
    if analysis.choice.folds is not None:
        optional.append(("validation", "Cross-validation", sections.validation))
    for anchor, heading, step in optional:
        parts.append(Section(anchor, heading, attempt(partial(step, analysis))))
    parts.append(Section("fit", "OLS beside ridge", sections.beside_least_squares(analysis)))
    if lag_ranges(analysis.model):
        parts.append(Section("lags", "Lags", attempt(partial(interest.lags, analysis))))
    parts.append(Section("bootstrap", "Bootstrap intervals", resampling.bootstrap(analysis)))
    return [*parts, Section("python", "Python to reproduce this report", _python(analysis))]


def _facts(analysis: Analysis) -> dict[str, list[str]]:
    args, data, model = analysis.args, analysis.data, analysis.model
    kind = ", a correlation matrix" if args.nobs is not None else ""
    within = ", after absorbing the effects" if effects_of(model) else ""
    facts = {
        "Formula": [args.formula],
        "Data": [f"{data.name}{kind} ({model.nobs:,} observations used)"],
        "Scaling": [f"{model.scaling}{within}"],
    }
    if (cov := analysis.fit.cov_type).clustered:
        ways = zip(cov.group_names, analysis.fit.cluster_counts, strict=False)
        facts["Clusters"] = [f"{name} ({counted(count, 'cluster')})" for name, count in ways]
    if not data.partitioned and "read" in data.table.attrs:
        facts["File"] = [data.table.attrs["read"]]
    if analysis.notes:
        facts["Notes"] = analysis.notes
    return facts


def _python(analysis: Analysis) -> list[str]:
    alone = analysis.data.bundled and analysis.args.penalty_matrix is None
    where = "" if alone else " Run it in the folder where the report was made."
    script = "\n\n".join("\n".join(step) for step in [*analysis.script, ["plt.show()"]])
    return [page.paragraph(f"This gives every table and plot above.{where}"), page.code(script)]
