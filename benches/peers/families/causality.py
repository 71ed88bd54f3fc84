"""No other library has Hosoya's measures, so the baseline is the same calculation in vectorised NumPy.

It takes the same short cuts as lagwise: no Riccati equation unless a zero must be reflected, and exact
derivatives. It also takes one that lagwise does not: an overall measure is the mean of its curve.
"""
import numpy as np
from harness import Peer, equal, workload
from numpy.linalg import cholesky, eigvals, inv, solve
from scipy.linalg import solve_discrete_are, solve_discrete_lyapunov

K, LAGS = 3, 4
STATES = K * LAGS
FREQUENCIES = np.pi * (np.arange(512) + 0.5) / 512


def fit(y):
    """The stacked lag matrices, the covariance, the lag block of (Z'Z)^-1 and the rows of a VAR."""
    rows = len(y) - LAGS
    z = np.hstack([y[LAGS - 1 - lag : -1 - lag] for lag in range(LAGS)] + [np.ones((rows, 1))])
    inverse = inv(z.T @ z)
    coefficients = inverse @ z.T @ y[LAGS:]
    residuals = y[LAGS:] - z @ coefficients
    ar = np.vstack(np.hsplit(coefficients[:-1].T, LAGS))
    return ar, residuals.T @ residuals / rows, inverse[:-1, :-1], rows


def pair_filter(ar, sigma):
    """The steady-state filter of the first two variables, without the one-way effect of the third."""
    own, transition = sigma[:2, :2], np.eye(STATES, k=K)
    transition[:, :K] = ar
    gain = ar @ solve(own, sigma[:2]).T
    transition[:, :2] -= gain
    if np.abs(eigvals(transition)).max() <= 1:
        return gain, own, None, transition
    p = solve_discrete_are(transition.T, np.eye(STATES, 2), np.zeros((STATES, STATES)), own)
    v = own + p[:2, :2]
    correction = transition @ p[:, :2] @ inv(v)
    transition[:, :2] -= correction
    return gain + correction, v, p, transition


def loadings(model, gain, v, p, closed):
    """The changes in [A K] and in V for each independent sampling error of unit variance."""
    ar, sigma, inverse, rows = model
    lower, (i, j) = cholesky(sigma), np.tril_indices(K)
    i, j = i[j < 2], j[j < 2]
    half = np.einsum("as,bs->sab", lower[:, i], lower[:, j] * np.where(i == j, 0.5, 1) ** 0.5) / rows**0.5
    by_ar = np.einsum("ljs,it->stlij", cholesky(inverse).reshape(LAGS, K, -1), lower).reshape(-1, STATES, K)
    d_ar = np.concatenate([by_ar, np.zeros((len(i), STATES, K))])
    d_noise = np.concatenate([np.zeros((len(by_ar), K, K)), half + half.mT])
    leak = ar - np.pad(gain, ((0, 0), (0, 1)))
    d_gain, d_v = d_ar @ sigma[:, :2] + leak @ d_noise[:, :, :2], d_noise[:, :2, :2]
    if p is not None:
        forcing = d_ar @ (p[:K] @ closed.T + sigma[:, :2] @ solve(sigma[:2, :2], sigma[:2]) @ leak.T)
        forcing = forcing + forcing.mT + leak @ d_noise @ leak.T
        d_p = np.array([solve_discrete_lyapunov(closed, term)[:, :2] for term in forcing])
        d_gain, d_v = d_gain + d_ar @ p[:K, :2] + closed @ d_p, d_v + d_p[:, :2]
    return np.concatenate([d_ar, d_gain @ inv(v)], axis=2).reshape(len(d_ar), -1), d_v.reshape(len(d_v), -1)


def with_totals(one_way, reverse, reciprocal):
    """The four measures at each frequency, and then overall."""
    curves = np.stack(np.broadcast_arrays(one_way, reverse, reciprocal, one_way + reverse + reciprocal))
    return np.concatenate([curves, curves.mean(axis=1, keepdims=True)], axis=1)


def lengths(errors):
    """The standard error at each frequency, and then overall."""
    return np.append(np.sqrt(np.einsum("fs,fs->f", errors, errors)), np.linalg.norm(errors.mean(axis=0)))


def measures(model, std_errors):
    ar, sigma = model[:2]
    gain, v, p, closed = pair_filter(ar, sigma)
    powers = np.exp(-1j * FREQUENCIES)[:, None].repeat(LAGS, axis=1).cumprod(axis=1)
    a = np.eye(K) - (powers @ ar.reshape(LAGS, -1)).reshape(-1, K, K)
    d = a.copy()
    d[:, :, :2] += (powers @ gain.reshape(LAGS, -1)).reshape(-1, K, 2)
    if std_errors:
        d_inverse = inv(d)
        u = d_inverse @ a[:, :, :2]
        d_lags, d_v = loadings(model, gain, v, p, closed)
    else:
        u = solve(d, a[:, :, :2])

    values, errors = [], []
    for order in ([0, 1], [1, 0]):
        w = inv(cholesky(v[np.ix_(order, order)]))[:, order]
        y = u[:, :2, order[1]] @ w.T
        ratio = y[:, 0] / y[:, 1]
        size = ratio.real**2 + ratio.imag**2
        values.append(np.log1p(size))
        if std_errors:
            weights = 2 * np.stack([ratio.conj(), -size], axis=1) / (y[:, 1] * (1 + size))[:, None]
            left = np.einsum("fa,far->fr", weights @ w, d_inverse[:, :2])
            right = np.hstack([np.eye(K)[order[1]] - u[:, :, order[1]], u[:, :2, order[1]]])
            pulled = (left[:, :, None] * right[:, None]).reshape(len(size), -1)
            by_lags = np.stack([-powers.real, powers.imag], axis=2) @ np.stack([pulled.real, pulled.imag], axis=1)
            by_v = np.stack([-size, size * ratio.real, size * ratio.real, size], axis=1) / (1 + size)[:, None]
            errors.append(by_lags.reshape(len(size), -1) @ d_lags.T + by_v @ (np.kron(w, w) @ d_v.T))
    answer = {"values": with_totals(*values, np.log(v[0, 0] * v[1, 1] / np.linalg.det(v)))}
    if std_errors:
        reciprocal = d_v @ (np.diag(1 / np.diag(v)) - inv(v)).ravel()
        constant = np.full(len(FREQUENCIES) + 1, np.linalg.norm(reciprocal))
        answer["std_errors"] = [*map(lengths, errors), constant, lengths(errors[0] + errors[1] + reciprocal)]
    return answer


def baseline(inputs, std_errors):
    model = fit(inputs["var3"])
    return [Peer("NumPy", lambda: measures(model, std_errors), lambda answer: answer)]


@workload(target=10, checks={"values": equal(1e-9)}, headline=False)
def hosoya(inputs):
    return baseline(inputs, False)


@workload(target=10, checks={"values": equal(1e-9), "std_errors": equal(1e-8)}, headline=False)
def hosoya_std_errors(inputs):
    return baseline(inputs, True)
