"""Write panel_errors.csv, a seeded panel, and pyfixest.json, pyfixest's least squares on it.

Run this, and then `Rscript panel_errors.R`, in this folder.
"""

import json
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pyfixest

EFFECTS = ["firm", "year", "firm + year", "firm + state^year", "firm + year + sector"]
VCOVS = {
    "iid": "iid",
    "hetero": "hetero",
    "firm": {"CRV1": "firm"},
    "state": {"CRV1": "state"},
    "sector": {"CRV1": "sector"},
    "firm + year": {"CRV1": "firm+year"},
    "state + sector": {"CRV1": "state+sector"},
}


def panel():
    """Thirty firms in six states, over ten years with gaps. One firm has a single row."""
    rng = np.random.default_rng(3)
    firm, year = np.divmod(np.arange(300), 10)
    data = pd.DataFrame({"firm": firm, "year": 2001 + year, "state": firm // 5})
    data["sector"] = rng.integers(7, size=300)
    shocks = rng.normal(size=(30, 3))[firm] + rng.normal(size=(10, 3))[year]
    draws = shocks + rng.normal(size=(30, 10, 3)).cumsum(axis=1).reshape(-1, 3)
    data["x"], data["z"] = draws[:, 0], draws[:, 0] + draws[:, 1]
    data["y"] = data.x - data.z / 2 + draws[:, 2] * (1 + np.abs(data.x) / 3)
    data["w"] = rng.uniform(0.3, 3, 300)
    kept = np.where(firm == 29, year == 7, rng.random(300) < 0.8)
    return data[kept].round(3)


def main():
    whole = panel()
    whole.to_csv("panel_errors.csv", index=False)
    # In "split" the first three states share no year with the others.
    samples = {"whole": whole, "split": whole[(whole.state < 3) == (whole.year < 2006)]}
    cases = []
    for (sample, data), effects, weights in product(samples.items(), EFFECTS, [None, "w"]):
        fit = pyfixest.feols(f"y ~ x + z | {effects}", data, weights=weights, fixef_tol=1e-12)
        case = {"sample": sample, "effects": effects, "weights": weights, "nobs": int(fit._N)}
        case |= {"coef": list(fit.coef()), "df": int(fit.vcov("iid")._df_t)}
        case["se"] = {name: list(fit.vcov(vcov).se()) for name, vcov in VCOVS.items()}
        case["p"] = {name: list(fit.vcov(vcov).pvalue()) for name, vcov in VCOVS.items()}
        cases.append(json.dumps(case))
    with open("pyfixest.json", "w", encoding="utf-8") as file:
        lines = ",\n".join(cases)
        file.write(f'{{"version": "{pyfixest.__version__}", "cases": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
