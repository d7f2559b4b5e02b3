"""Print Tables 1 to 3 of Salmerón, García and Hortal (2024).

Usage: python sgh_tables.py gorman_toman.csv
The file has the columns logY and X1 to X10, as the R package ridge ships them.
"""

import sys

import ridgemodels as rm

if len(sys.argv) != 2:
    sys.exit(__doc__)

model = rm.ridge("center(logY) ~ .", rm.read(sys.argv[1]), scaling="none", penalize_intercept=True)
# The paper finds the least MSE on a grid of step 1e-5.
choices = {"OLS": 0, "HKB": "hkb", "HK": "hk", "min": round(model.fit(k="min_mse").k, 5)}
choices |= {"Generalized": "generalized", "Single": "single_component"}
fits = {name: model.fit(k=k) for name, k in choices.items()}
boots = {name: fit.bootstrap(10_000, seed=1) for name, fit in fits.items()}

print("Table 1", model.component_table().to_string(), sep="\n")
stats = ["k", "squared_distance", "mse", "gof"]
print(rm.compare(fits, below=None, stats=stats, digits=6, title="Table 2"))
print(rm.compare(boots, below="ci", stats=["gof"], title="Table 3"))
for name, boot in boots.items():
    print("GoF interval, {}: [{:.4f}, {:.4f}]".format(name, *boot.conf_int().loc["GoF"]))
