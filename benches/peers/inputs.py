"""The seeded inputs that lagwise and every peer work on."""
import numpy as np
from scipy import signal


def generate():
    rng = np.random.default_rng(2026)

    def fractional(n):
        k = np.arange(1, n)
        return signal.fftconvolve(rng.normal(size=n), np.r_[1, np.cumprod((k - 0.7) / k)])[:n]

    def var1(n, k):
        a, y = 0.5 * np.eye(k) + rng.normal(size=(k, k)) * 0.2 / k**0.5, rng.normal(size=(n, k))
        for t in range(1, n):
            y[t] += a @ y[t - 1]
        return y

    returns, h = rng.standard_t(8, 5000) / (8 / 6) ** 0.5, 1.0
    for t in range(5000):
        returns[t] *= h**0.5
        h = 0.02 + (0.05 + 0.06 * (returns[t] < 0)) * returns[t] ** 2 + 0.9 * h
    regime = np.cumsum(rng.random(5000) < 0.02) % 2
    seasonal_ma = np.convolve([1, -0.4], np.r_[1, np.zeros(11), -0.6])
    seasonal_ar = np.convolve([1, -1], np.r_[1, np.zeros(11), -1])
    return {
        "arma": 1 + signal.lfilter([1, 0.4], [1, -0.6, 0.2], rng.normal(size=10_000)),
        "airline": 100 + signal.lfilter(seasonal_ma, seasonal_ar, rng.normal(size=240)),
        "returns": returns,
        "walk": signal.lfilter([1], [1, -1.3, 0.3], rng.normal(size=100_000)),
        "var10": var1(10_000, 10),
        "var3": var1(200, 3),
        "coint": var1(5000, 6) + rng.normal(size=(5000, 3)).cumsum(0) @ rng.normal(size=(3, 6)),
        "long": fractional(1 << 20),
        "regimes": regime + (1 + regime) * rng.normal(size=5000),
        "panel": returns[:2000, None] + np.column_stack([returns[i * 700 :][:2000] for i in range(1, 5)]),
    }


def write(inputs, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, values in inputs.items():
        columns = values.reshape(len(values), -1)
        header = ",".join(f"y{i}" for i in range(columns.shape[1]))
        np.savetxt(folder / f"{name}.csv", columns, "%.17g", ",", header=header, comments="")
