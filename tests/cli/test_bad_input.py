"""Each mistake gets one line on standard error, exit status 2, and no output."""

import os

import pytest

CASES = {
    "": "A command is needed",
    "fitt": "Did you mean 'fit'",
    "fit cement": "FORMULA",
    "fit y~. cement": "DATA comes first",
    "fit longly y~.": "Did you mean 'longley'",
    "fit absent.csv y~.": "No such file",
    "fit cement y + x1": "Put quotes around",
    "fit cement Y~.": "Did you mean 'y'",
    "fit cement y~. --scalling sd": "Did you mean '--scaling'",
    "fit cement y~. --scaling sd --scaling none": "given twice",
    "fit cement y~. --k": "expected one argument",
    "fit cement y~. --k ''": "--k is empty",
    "fit cement y~. --k -1": "k is negative",
    "fit cement y~. --k -1e-3": "k is negative",
    "fit cement y~. --k nan": "k must be a number",
    "fit cement y~. --k hbk": "Did you mean 'hk",
    "fit cement y~. --k 0,5": "decimal point",
    "fit cement y~. --k x1=1": "--penalty-factor",
    "fit cement y~. --k 1=1,1=2": "twice",
    "fit cement y~. --k 9=1": "from 1 to 4",
    "fit cement y~. --k 1 --estimator stein": "not both",
    "fit cement y~. --estimator lui": "Did you mean 'liu'",
    "fit cement y~. --estimator liu": "liu:d=NUMBER",
    "fit cement y~. --prior x1": "pairs such as",
    "fit cement y~. --prior x1=a": "must be a number",
    "fit cement y~. --penalty-factor z=0": "--penalty-factor names 'z'",
    "fit cement y~. --alpha 5": "--alpha must lie between",
    "fit cement y~. --bootstrap 1": "at least 2",
    "fit cement y~. --bootstrap many": "not a count",
    "fit cement y~. --cov-type cluster": "--groups firm",
    "fit cement y~. --cov-type HAC": "--maxlags 4",
    "fit cement y~. --groups x1 x2 x3": "two different ones",
    "fit cement y~. --groups x1 x2 --bootstrap 9": "one kind of cluster",
    "fit cement y~. --format xlsx": "--output table.xlsx",
    "fit cement y~. --format yaml": "Choose from",
    "fit cement y~. -f csv -o a.xlsx": "Excel would not open",
    "fit cement y~. -o a.pdf": "cannot be saved as .pdf",
    "fit cement y~. -o no/a.txt": "folder does not exist",
    "fit cement y~. -o .": "is a folder",
    "trace cement y~. --k hkb": "--mark hkb",
    "trace cement y~. --k 0:1:0.1": "FROM:TO:COUNT",
    "trace cement y~. --k 0:1:5 --log": "above 0",
    "trace cement y~. --plot a.txt": ".png",
    "trace cement y~. --plot a.png --kind pie": "Unknown kind of plot",
    "trace cement y~. --plot a.png -o a.png -f text": "both name",
    "compare cement y~. --k 0 ols": "twice",
    "crosscheck cement y~. --k hkb": "same number",
    "crosscheck pitprops_correlations strength~.": "correlation matrix",
    "report cement y~. -o a.pdf": "print the page",
    "report cement y~. -o a.html --k -1": "k is negative",
    "rules cement": "FORMULA",
    "datasets cemment": "Did you mean 'cement'",
}

# Options that would change nothing, each with the flag that the message must name.
IGNORED = {
    "fit cement y~. --seed 0": "--seed",
    "fit cement y~. --method wild": "--method",
    "fit cement y~. --interval bca": "--interval",
    "fit cement y~. --bootstrap 9 --method wild --block-length 3": "--block-length",
    "fit cement y~. --bootstrap 9 --k 1 --reselect": "--reselect",
    "fit cement y~. --cov-type HC1 --groups x1": "--groups",
    "fit cement y~. --cov-type HC1 --maxlags 0": "--maxlags",
    "fit cement y~. --restriction-cov 1": "--restriction-cov",
    "fit cement y~.-1 --penalize-intercept": "--penalize-intercept",
    "fit cement y~. --nobs 13": "--nobs",
    "fit cement y~. --sheet 2": "--sheet",
    "fit cement y~. --scheduler tcp://127.0.0.1:1": "--scheduler",
    "fit cement y~. --longtable": "--longtable",
    "trace cement y~. --kind mse": "--kind",
    "trace cement y~. --log": "--log",
    "trace cement y~. --plot a.png --kind ellipses --x edf": "--x",
    "trace cement y~. --digits 2 -f csv": "--digits",
    "compare cement y~. --alpha 0.1 --below se": "--alpha",
    "compare cement y~. --stars -f json": "--stars",
    "compare cement y~. --bootstrap 9 --cov-type HC1": "--cov-type",
    "crosscheck cement y~. --scaling sd": "--scaling",
    "rules --weights w": "--weights",
}


@pytest.mark.parametrize(("line", "words"), (CASES | IGNORED).items())
def test_the_message_names_the_cause(cli, line, words):
    assert words in cli.error(line)
    assert os.listdir() == []
