"""``ridgemodels compare``."""

from argparse import Namespace
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _choices, _fitted, _folds, _json, _keywords, _pictures, _uncertainty
from ridgemodels.cli._choices import Choice
from ridgemodels.cli._data import open_data
from ridgemodels.cli._fitted import Fitted
from ridgemodels.cli._keywords import Keywords
from ridgemodels.cli._model import build_model
from ridgemodels.cli._model_facts import has_least_squares, least_squares_name, model_notes
from ridgemodels.cli._output import Output


def run(args: Namespace) -> None:
    """Print one model's fits side by side."""
    output, restrictions = Output(args), _keywords.restrictions(args)
    layout, honest = _layout(args, output), _effect_keywords(args)
    with open_data(args) as data:
        choices = _choices.several(args, data.columns)
        used = _choices.taken_by_folds(args, choices)
        resampling = _uncertainty.any_bootstrap(args, data.columns, seed_used="seed" in used)
        if resampling is not None and output.format != "json" and honest is None:
            _keywords.refuse(
                _unused_by_bootstrap(args), "has no effect here: --bootstrap gives the errors."
            )
        model, _ = build_model(args, data)
        groups_used = resampling is not None or "groups" in used
        errors = _uncertainty.covariance(args, data.columns, model, groups_used=groups_used)
        choices = choices or _default_choices(model)
        _choices.check_reselect(args, choices)
        notes = model_notes(model) + _restriction_notes(restrictions)
        fits: dict[str, Fitted] = {}
        columns: dict[str, Any] = {}
        for choice in choices:
            if (label := _label(args, choice)) in fits:
                raise RidgeError(f"The column {label!r} is asked for twice. Keep one.")
            fits[label] = _fitted.fit(model, choice, **errors, **restrictions)
            columns[label] = fits[label].res
            notes += fits[label].notes
            if resampling is not None:
                reselect = bool(args.reselect) and _choices.reselects(args, choice)
                columns[label] = columns[label].bootstrap(**resampling | {"reselect": reselect})
                resampling["seed"] = columns[label].seed  # every column gets the same resamples
        if resampling is not None:
            notes.append(_resampling_note(args, resampling))
        elif args.bound is not None:
            layout["bound"] = args.bound
        if honest is not None:
            columns["effect"] = model.effect(**honest, **errors)
        table = rm.compare(columns, notes=notes, **layout)
        if output.picture is not None:
            height = _pictures.intervals_height(*table.params.shape)
            output.plot(_pictures.draw(table.plot, output.picture, height))
        if output.format == "json":
            records = {name: _record(args, fits.get(name), one) for name, one in columns.items()}
            output.json({"params": table.params, "stats": table.stats, "models": records})
        else:
            output.tables(table)


def _default_choices(model: rm.RidgeModel) -> list[Choice]:
    if has_least_squares(model):
        return [Choice(0.0), Choice("hkb"), Choice("gcv")]
    return [Choice("gcv")]


def _effect_keywords(args: Namespace) -> Keywords | None:
    """Return the keywords of the column of true coefficients, if one is asked for."""
    if args.effect is None and args.standardized_bound is None:
        if args.bound is not None and args.bootstrap is not None:
            raise RidgeError("--bound does not apply to bootstrap intervals. Give only one.")
        return None
    if args.restrictions is not None:
        raise RidgeError("The column of --effect cannot take --restrictions. Give only one.")
    return _keywords.effect(args, args.effect, "--effect")


def _unused_by_bootstrap(args: Namespace) -> Keywords:
    options = _keywords.given(args, "cov_type", "maxlags", "kernel", "use_t")
    if str(args.cov_type).lower() == "cluster":  # which the bootstrap of --groups is
        del options["cov_type"]
    return options


def _resampling_note(args: Namespace, resampling: Keywords) -> str:
    parts = [f"Seed: {resampling['seed']}."]
    if resampling.get("groups"):
        parts.append(f"Resampled by {resampling['groups']!r}.")
    if args.resample_rows:
        parts.append("Resampled by row, not by cluster.")
    if args.reselect:
        parts.append("Each rule chooses k anew in each replicate.")
    return " ".join(parts)


def _layout(args: Namespace, output: Output) -> Keywords:
    layout = _keywords.given(args, "below", "stars", "title", "digits", "decimals")
    output.refuse_in_json(_keywords.given(args, "below", "stars", "title", "no_effects"))
    if output.format != "json" and output.picture is None:
        needs_intervals = _keywords.given(args, "alpha", "bound")
        if needs_intervals and layout.setdefault("below", "ci") != "ci":
            if args.stars or args.effect:  # which follow the bound too
                needs_intervals.pop("bound", None)
            _keywords.refuse(
                needs_intervals, "applies to intervals. Use --below ci, or leave it out."
            )
    if args.below == "none":
        layout["below"] = None
    if args.no_effects:
        layout["effects"] = False
    return layout | _keywords.names(args, "stats", "keep", "drop", "order") | _keywords.level(args)


def _label(args: Namespace, choice: Choice) -> str:
    k = choice.k
    if choice.folds is not None:
        return _folds.name_of(choice.folds)
    if isinstance(k, dict):
        return ", ".join(f"k{component}={value:.10g}" for component, value in k.items())
    if isinstance(k, float):
        return f"k={k:.10g}" if k or args.restrictions else least_squares_name(args)
    return k or repr(choice.estimator)


def _restriction_notes(restrictions: Keywords) -> list[str]:
    if not restrictions:
        return []
    kind = "Stochastic" if "restriction_cov" in restrictions else "Exact"
    return [f"{kind} restrictions in every column: {restrictions['restrictions']}."]


def _record(args: Namespace, fitted: Fitted | None, column: Any) -> dict[str, Any]:
    if fitted is None:
        return _json.effect_record(column)
    level = _keywords.level(args)
    record = _json.fit_record(fitted, bound=args.bound, **level)
    if isinstance(column, rm.BootstrapResults):
        record["bootstrap"] = _json.bootstrap_record(column, **level)
    return record
