"""The data sets that ship with the package."""

from pathlib import Path

import pandas as pd

from ridgemodels._errors import check_choice

__all__ = ["describe", "load", "names"]

_NOBS = {"ten_factor_correlations": 36, "pitprops_correlations": 180}
_DESCRIPTIONS = {
    "longley": """\
US employment and six collinear macroeconomic series, 1947 to 1962 (16 rows).

Source: Longley, J. W. (1967). An appraisal of least squares programs for the electronic
  computer from the point of view of the user. JASA 62(319), 819-841. The values are those
  that statsmodels ships, with the columns renamed.
Columns:
  employed      people employed, in thousands (the response)
  deflator      GNP implicit price deflator, 1954 = 100
  gnp           gross national product, in millions of dollars
  unemployed    people unemployed, in thousands
  armed_forces  size of the armed forces, in thousands
  population    non-institutional population aged 14 or more, in thousands
  year          calendar year
Terms of use: public domain.""",
    "cement": """\
Heat given off by 13 Portland cements as they set: the Hald data (13 rows).

Source: Woods, H., Steinour, H. H. and Starke, H. R. (1932). Effect of composition of Portland
  cement on heat evolved during hardening. Industrial and Engineering Chemistry 24(11),
  1207-1214. The values equal MASS's cement, lmridge's Hald and lrmest's pcd.
Columns:
  x1  tricalcium aluminate, per cent by weight
  x2  tricalcium silicate, per cent by weight
  x3  tetracalcium aluminoferrite, per cent by weight
  x4  dicalcium silicate, per cent by weight
  y   heat evolved, in calories per gram (the response)
Terms of use: published measurements, free to use; cite the source.""",
    "ten_factor_correlations": """\
Correlations of Gorman and Toman's ten factors and their response (nobs = 36).

Source: Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: applications to nonorthogonal
  problems. Technometrics 12(1), 69-82, Table I. r(x1, x9) is -0.04 where a scan of the table
  reads -0.09: only that value reproduces the paper's eigenvalues.
Columns:
  x1, x2, x3, x4, x5, x6, x7, x8, x9, x10  the factors
  y  the response
Use: RidgeModel.from_correlation(load("ten_factor_correlations"), "y", 36)
Terms of use: published figures, free to use; cite the source.""",
    "pitprops_correlations": """\
Correlations of 13 measurements on pine pitprops and their strength (nobs = 180).

Source: Jeffers, J. N. R. (1967). Two case studies in the application of principal component
  analysis. Applied Statistics 16(3), 225-236, as in Table II of Hoerl and Kennard (1970),
  Technometrics 12(1), 69-82. Three entries that a scan of the table garbles are mended
  (0.954, -0.019, -0.291); the matrix then reproduces the paper's coefficients.
Columns:
  topdiam, length   top diameter and length of the prop
  moist             moisture content
  testsg, ovensg    specific gravity at the time of the test, and oven-dry
  ringtop, ringbut  annual rings at the top and at the base
  bowmax, bowdist   greatest bow, and its distance from the top
  whorls, clear     number of knot whorls, and length of clear prop from the top
  knots, diaknot    mean number of knots per whorl, and their mean diameter
  strength          maximum compressive strength (the response)
Use: RidgeModel.from_correlation(load("pitprops_correlations"), "strength", 180)
Terms of use: published figures, free to use; cite the source.""",
    "grunfeld": """\
Investment by 11 US firms, 1935 to 1954: a balanced panel (220 rows).

Source: Grunfeld, Y. (1958). The determinants of corporate investment. PhD thesis, University
  of Chicago; as restored by Kleiber and Zeileis in "The Grunfeld data at 50". The values are
  those that statsmodels ships. R's plm has the first ten firms, with some other values.
Columns:
  firm     the firm's name (the unit)
  year     calendar year (the time)
  invest   gross investment, in 1947 dollars (the response)
  value    market value on 31 December, in 1947 dollars
  capital  stock of plant and equipment, in 1947 dollars
Terms of use: public domain.""",
    "macro": """\
US macroeconomic series by quarter, 1959 Q1 to 2009 Q3 (203 rows).

Source: FRED, Federal Reserve Bank of St. Louis, and the Bureau of Labor Statistics, as compiled
  by Skipper Seabold in December 2009 for statsmodels' macrodata. The date is added.
Columns:
  date, year, quarter  the quarter's first day, its year, and its number from 1 to 4
  realgdp, realcons    real GDP and consumption, in billions of chained 2005 dollars a year
  realinv, realgovt    real private investment and federal spending, likewise
  realdpi              real disposable income, likewise
  cpi                  consumer price index at the quarter's end, 1982-84 = 100
  m1                   M1 money stock at the quarter's end
  tbilrate             three-month Treasury bill rate, per cent
  unemp                unemployment rate, per cent
  pop                  population at the quarter's end
  infl                 inflation, 400 times the change in log cpi; 0 in the first row
  realint              tbilrate less infl; 0 in the first row
Terms of use: public domain.""",
}


def names() -> list[str]:
    """List the bundled data sets.

    Returns
    -------
    list of str
        Names for `load` and `describe`.
    """
    return list(_DESCRIPTIONS)


def load(name: str) -> pd.DataFrame:
    """Load a bundled data set.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    DataFrame
        A fresh table. A correlation matrix is indexed by its variables.
    """
    check_choice(name, _DESCRIPTIONS, "data set")
    dates = ["date"] if name == "macro" else None
    return pd.read_csv(file_of(name), index_col=0 if name in _NOBS else None, parse_dates=dates)


def correlation_nobs(name: str) -> int | None:
    """Return the observations behind a bundled correlation matrix, or None for any other name."""
    return _NOBS.get(name)


def file_of(name: str) -> Path:
    """Return the file that holds a bundled data set."""
    package = Path(__file__).parent
    # A wheel holds the files inside the package; a checkout holds them beside it.
    folder = package / "_data" if (package / "_data").is_dir() else package.parent / "datasets"
    return folder / f"{name}.csv"


def describe(name: str) -> str:
    """Describe a bundled data set.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    str
        Its source, columns and terms of use.
    """
    return _DESCRIPTIONS[check_choice(name, _DESCRIPTIONS, "data set")]
