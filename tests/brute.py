"""Ridge written out in full, with explicit inverses and n × n matrices, to test against."""

from types import SimpleNamespace

import numpy as np


def split(data):
    return data.drop(columns="y").to_numpy(float), data["y"].to_numpy(float)


def ridge(x, y, k, *, w=None, scaling="correlation", centre=True, factors=None, prior=None):
    """Solve (Z'WZ + P) b = Z'Wy + P·prior for Z = [1, x], in the data's units.

    `k` is a number, or one value per component. `centre=False` penalizes the intercept.
    """
    n = len(y)
    w = np.ones(n) if w is None else np.asarray(w, float)
    z = np.column_stack([np.ones(n), x])
    columns = x - np.average(x, axis=0, weights=w) if centre else z
    length = np.sqrt(w @ columns**2)
    s = {"correlation": length, "sd": length / np.sqrt(n - 1), "none": length**0}[scaling]
    s = s * np.sqrt(1.0 if factors is None else np.asarray(factors, float))
    inner = k * np.eye(len(s)) if np.ndim(k) == 0 else None
    if inner is None:
        scaled = columns * np.sqrt(w)[:, None] / s
        vectors = np.linalg.eigh(scaled.T @ scaled)[1][:, ::-1]
        inner = vectors @ np.diag(k) @ vectors.T
    penalty = np.pad(inner * np.outer(s, s), (int(centre), 0))
    gram = z.T * w @ z
    inverse = np.linalg.inv(gram + penalty)
    linear = inverse @ z.T * w
    prior = np.zeros(z.shape[1]) if prior is None else np.asarray(prior, float)
    params = linear @ y + inverse @ penalty @ prior
    root = np.sqrt(w)
    ols = np.linalg.lstsq(z * root[:, None], y * root, rcond=None)[0]
    resid = y - z @ params
    response = y - np.average(y, weights=w) * centre
    return SimpleNamespace(
        z=z,
        w=w,
        s=s,
        gram=gram,
        penalty=penalty,
        inverse=inverse,
        linear=linear,
        params=params,
        ols=ols,
        resid=resid,
        hat=z @ linear,
        ssr=w @ resid**2,
        gof=1 - w @ resid**2 / (w @ response**2),
        sigma2=w @ (y - z @ ols) ** 2 / (n - z.shape[1]) if n > z.shape[1] else np.nan,
        unit_cov=linear / w @ linear.T,
    )


def canonical(data):
    """λ, ξ, σ², y'y and N in correlation form."""
    x, y = split(data)
    x, y = x - x.mean(axis=0), y - y.mean()
    x = x / np.linalg.norm(x, axis=0)
    values, vectors = np.linalg.eigh(x.T @ x)
    beta, rss = np.linalg.lstsq(x, y, rcond=None)[:2]
    n, p = x.shape
    return SimpleNamespace(
        x=x,
        y=y,
        lam=values[::-1],
        vectors=vectors[:, ::-1],
        xi=(vectors.T @ beta)[::-1],
        sigma2=rss[0] / (n - 1 - p),
        rss=rss[0],
        yy=y @ y,
        n=n,
        N=n - 1,
        p=p,
    )


def penalized(x, y, penalty, *, w=None, prior=None, free=None):
    """Solve under any penalty on x's coefficients, beside `free` columns (by default a 1)."""
    n = len(y)
    w = np.ones(n) if w is None else np.asarray(w, float)
    z = np.column_stack([np.ones(n) if free is None else free, x])
    skip = z.shape[1] - x.shape[1]
    penalty = np.pad(penalty, (skip, 0))
    prior = np.zeros(len(penalty)) if prior is None else np.pad(prior, (skip, 0))
    inverse = np.linalg.inv(z.T * w @ z + penalty)
    linear = inverse @ z.T * w
    params = linear @ y + inverse @ penalty @ prior
    projection = z @ np.linalg.pinv(z * np.sqrt(w)[:, None]) * np.sqrt(w)
    noise, df = y - projection @ y, n - np.linalg.matrix_rank(z)
    return SimpleNamespace(
        z=z,
        w=w,
        inverse=inverse,
        linear=linear,
        params=params,
        resid=y - z @ params,
        hat=z @ linear,
        noise=noise,
        ols_leverage=np.diag(projection),
        sigma2=w @ noise**2 / df if df else np.nan,
        unit_cov=linear / w @ linear.T,
    )
