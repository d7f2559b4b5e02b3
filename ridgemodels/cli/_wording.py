"""The library's messages name Python keywords; at the command line the user has flags."""

import re
import shlex
from collections.abc import Callable

# A message that quotes a call, and what stands for it here.
_PHRASES = {
    "rm.ridge(formula, data, unit='firm', time='year')": "--unit firm --time year",
    "Name it in model.effect": "Name it in --terms",
    "use model.effect": "use 'ridgemodels effect'",
    "or model.cross_validate": "or 'ridgemodels cross-validate'",
    "Give cross_validate a grid": "Give --k a grid",
    "see sensitivity()": "see 'ridgemodels effect --show sensitivity'",
    "Look at model.robust_weights; most": "Most",
    "Name the model's unit": "Give --unit",
    "Name it in the model, as in": "Name it, as in",
    "plot('estimates', terms=['x'])": "--kind estimates --terms x",
    "coefficients in terms, or give alpha=None": "coefficients in --terms, or give --no-band",
    "Name two in terms": "Name two in --terms",
    "Leave it out of terms": "Leave it out of --terms",
    "curves and label apply to": "--curves applies to",
    "keep and drop leave": "--keep and --drop leave",
    "digits and decimals each": "--digits and --decimals each",
    "penalty_factor={'C(g)': 0}": "--penalty-factor 'C(g)=0'",
    "as in {'lag(x, 0:12)': 2}": "as in 'lag(x, 0:12)=2'",
    "or a tuple of columns as the key": "or columns joined by +",
    "twice in penalty_matrix and smooth": "twice in --penalty-matrix and --smooth",
    "Use method='percentile'": "Use --interval percentile",
    "whole units, with groups": "whole units, with --cluster",
    "Give the bootstrap its groups": "Give --groups",
    "on the scale of params_scaled": "on the scale of the scaled coefficients",
    "rm.folds.kfold(10, groups=...)": "--folds 10 --groups COLUMN",
    "rm.folds.kfold(groups=...)": "--folds kfold --groups COLUMN",
    "Build it with rm.ridge(formula, data) instead": "Give the rows as DATA, without --nobs",
    "error: unit and time both": "error: --unit and --time both",
    "give time alone": "give --time alone",
    ": subset leaves out": ": --subset leaves out",
    "error: effect names": "error: The list of terms to test names",
    "'cv'. Leave them out": "'cv'. Leave it out",
    "error: reps ": "error: --bootstrap ",
    "error: effect has": "error: 'ridgemodels effect' has",
    "error: width, in ems,": "error: --width, in ems,",
    "error: start, the": "error: --start, the",
    "error: Each of bounds": "error: Each of --bounds",
}
# Keywords that are no words of English, and so are flags wherever they stand.
_COMPOUND = (
    "cov_type|penalty_factor|penalty_matrix|penalize_intercept|restriction_cov|block_length|"
    "standardized_bound"
)
_SET = f"{_COMPOUND}|method|missing|robust|scaling|singletons|unit|time|step|cluster|weights"
_OPENING = (
    "prior|maxlags|nobs|seed|bound|alpha|component|digits|decimals|terms|groups|cluster|subset|"
    "smooth|unit|time|step|gap|horizon|window|robust|keep|drop|order|folds"
)
# Not within a name in quotes, or within a flag.
_FREE = r"(?<![\w'\"`.-])"
_PATTERNS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"\bk=rm\.folds\.(\w+)\(\)", r"--folds \1"),
    (r"\bk=rm\.folds\.blocks\((\d+)\)", r"--folds blocks:\1"),
    (
        r"\bk=rm\.folds\.kfold\((?:(\d+), )?groups='([^']*)'\)",
        lambda match: f"--folds {match[1] or 10} --groups {shlex.quote(match[2])}",
    ),
    (r"\brm\.folds\.(kfold|blocks|rolling)\b", r"--folds \1"),
    (
        r"((?:HAC|blocks|rolling|'(?:lag|lead|diff|L|d)', in .*,) is not supported on Dask data).*",
        r"\1. Name the period with --time, which loads the columns in use into memory.",
    ),
    (rf"{_FREE}(penalize_intercept|reselect)=True", r"--\1"),
    (rf"{_FREE}({_SET}|k)=(['\"])([\w.]+)\2", r"--\1 \3"),
    (rf"{_FREE}({_SET})=(?=['\"])", r"--\1 "),
    (rf"{_FREE}(step|start|horizon|gap|window)=(?=[\d.-])", r"--\1 "),
    (r"\bUse k=0\b", "Use --k 0"),
    (rf"{_FREE}(unit|time|step|cluster)=(?=[ ;,.]|$)", r"--\1"),
    (rf"{_FREE}({_COMPOUND})\b(?!['\"`=])", r"--\1"),
    (r"\b(Leave out|Give) (bound|reselect|robust|terms)\b", r"\1 --\2"),
    (rf"^(error|warning): ({_OPENING}) ", r"\1: --\2 "),
)


def in_flags(message: str) -> str:
    """Spell the keywords in one of the library's messages as flags."""
    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    for pattern, flag in _PATTERNS:
        message = re.sub(pattern, flag, message)
    return re.sub(r"(?<!\S)--[a-z_]+", lambda match: match[0].replace("_", "-"), message)
