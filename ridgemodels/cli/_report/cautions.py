"""What a reader of the report's first lines must know before trusting its tests."""

import shlex

import ridgemodels as rm
from ridgemodels.cli._model_facts import effects_of
from ridgemodels.cli._report import reading
from ridgemodels.cli._report.analysis import Analysis
from ridgemodels.cli._wording import in_flags
from ridgemodels.inference.shrunken import significant_only_shrunken
from ridgemodels.views.phrases import only_shrunken
from ridgemodels.views.summaries import reliability_notes


def of_the_fit(analysis: Analysis) -> list[str]:
    """Return the summary's cautions, and those on folds or errors that ignore dependence."""
    fit, alpha, lines = analysis.fit, analysis.alpha, []
    if only := [name for name in significant_only_shrunken(fit, alpha) if name in analysis.shown]:
        remedy = (
            "That is no evidence about a true coefficient; to test one, give --terms and "
            "--standardized-bound."
        )
        lines.append(only_shrunken([alpha], reading.names(only), remedy))
    lines += [in_flags(note) for note in reliability_notes(fit, analysis.shown)]
    folds = analysis.choice.folds
    if isinstance(folds, rm.folds.KFold) and folds.groups is None and dependent_rows(analysis):
        remedy = "--groups COLUMN" if fit.cov_type.clustered else "--folds blocks"
        lines.append(
            "The folds hold out single rows, although the errors allow for dependence between "
            f"rows, so k may be too small. Try {remedy}."
        )
    unit = analysis.args.unit
    if (unit or effects_of(analysis.model)) and not dependent_rows(analysis):
        column = shlex.quote(unit) if unit else "COLUMN"
        lines.append(
            "The standard errors take the rows to be independent, which a panel's seldom are. To "
            f"allow for dependence within units, add --cluster {column}."
        )
    return lines


def dependent_rows(analysis: Analysis) -> bool:
    """Say whether the fit's errors allow for dependence between rows."""
    return analysis.fit.cov_type.clustered or analysis.fit.cov_type.serial
