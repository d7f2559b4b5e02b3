"""``ridgemodels compare``."""

from argparse import Namespace
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _json, _keywords, _pictures, _values
from ridgemodels.cli._data import open_data
from ridgemodels.cli._files import write_file
from ridgemodels.cli._keywords import Keywords
from ridgemodels.cli._model import (
    build_model,
    has_least_squares,
    least_squares_name,
    model_notes,
)
from ridgemodels.cli._output import Output

_NAME_LISTS = ("stats", "keep", "drop", "order")


def run(args: Namespace) -> None:
    """Print one model's fits side by side."""
    output, restrictions = Output(args), _keywords.restrictions(args)
    picture = None if args.plot is None else _pictures.picture_format(args.plot)
    layout = _layout(args, output.format)
    choices: list[Keywords] = [{"k": k} for k in _values.penalties(args.k or [])]
    choices += [{"estimator": _values.estimator(text)} for text in args.estimator or []]
    with open_data(args) as data:
        resampling = _keywords.bootstrap(args, data.columns, args.bootstrap)
        errors = _keywords.covariance(args, data.columns, resampled=resampling is not None)
        if resampling is not None and output.format != "json":
            _keywords.refuse(
                _unused_by_bootstrap(args), "has no effect here: --bootstrap gives the errors."
            )
        model, _ = build_model(args, data)
        choices = choices or _default_choices(model)
        _keywords.check_reselect(args, choices)
        notes = model_notes(model) + _restriction_notes(restrictions)
        fits: dict[str, Any] = {}
        for choice in choices:
            if (label := _label(args, choice)) in fits:
                raise RidgeError(f"The column {label!r} is asked for twice. Keep one.")
            fits[label] = model.fit(**choice, **errors, **restrictions)
            if resampling is not None:
                reselect = bool(args.reselect) and _keywords.reselects(args, choice)
                fits[label] = fits[label].bootstrap(**resampling | {"reselect": reselect})
                resampling["seed"] = fits[label].seed  # every column gets the same resamples
        if resampling is not None:
            anew = " Each rule chooses k anew in each replicate." if args.reselect else ""
            by = f" Resampled by {resampling['groups']!r}." if "groups" in resampling else ""
            notes.append(f"Seed: {resampling['seed']}.{by}{anew}")
        table = rm.compare(fits, notes=notes, **layout)
        if picture is not None:
            height = _pictures.intervals_height(*table.params.shape)
            write_file(args.plot, _pictures.draw(table.plot, picture, height))
        if output.format == "json":
            records = {label: _record(fit, _keywords.level(args)) for label, fit in fits.items()}
            output.json({"params": table.params, "stats": table.stats, "models": records})
        else:
            output.tables(table)


def _default_choices(model: rm.RidgeModel) -> list[Keywords]:
    rules = [0.0, "hkb", "gcv"] if has_least_squares(model) else ["gcv"]
    return [{"k": k} for k in rules]


def _unused_by_bootstrap(args: Namespace) -> Keywords:
    options = _keywords.given(args, "cov_type", "maxlags", "kernel", "use_t")
    if str(args.cov_type).lower() == "cluster":  # which the bootstrap of --groups is
        del options["cov_type"]
    return options


def _layout(args: Namespace, output_format: str) -> Keywords:
    layout = _keywords.given(args, "below", "stars", "title", "digits", *_NAME_LISTS)
    if output_format == "json":
        printed = [name for name in layout if name in ("below", "stars", "title")]
        _keywords.refuse(printed, "applies to a printed table, not to JSON. Leave it out.")
    elif args.alpha is not None and args.plot is None and layout.setdefault("below", "ci") != "ci":
        raise RidgeError("--alpha applies to intervals. Use --below ci, or leave it out.")
    if args.below == "none":
        layout["below"] = None
    for name in layout.keys() & _NAME_LISTS:
        layout[name] = _values.pieces(layout[name], f"--{name}")
    return layout | _keywords.level(args)


def _label(args: Namespace, choice: Keywords) -> str:
    k = choice.get("k")
    if isinstance(k, dict):
        return ", ".join(f"k{component}={value:.10g}" for component, value in k.items())
    if isinstance(k, float):
        return f"k={k:.10g}" if k or args.restrictions else least_squares_name(args)
    return k or repr(choice["estimator"])


def _restriction_notes(restrictions: Keywords) -> list[str]:
    if not restrictions:
        return []
    kind = "Stochastic" if "restriction_cov" in restrictions else "Exact"
    return [f"{kind} restrictions in every column: {restrictions['restrictions']}."]


def _record(fit: Any, level: Keywords) -> dict[str, Any]:
    if isinstance(fit, rm.BootstrapResults):
        return _record(fit.results, level) | {"bootstrap": _json.bootstrap_record(fit, **level)}
    return _json.fit_record(fit, **level)
