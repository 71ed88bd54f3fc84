import numpy as np
from harness import Peer, equal, workload


@workload(target=8, checks={key: equal(1e-9) for key in ("log_likelihood", "last_residuals", "last_std_errors")})
def var_fit(inputs):
    import statsmodels.api as sm
    import tsecon

    y = inputs["var10"]
    return [
        Peer(
            "tsecon",
            lambda: tsecon.var_fit(y, 4),
            lambda fit: {"log_likelihood": fit["llf"], "last_residuals": fit["resid"][-1]},
        ),
        Peer(
            "statsmodels",
            lambda: sm.tsa.VAR(y).fit(4),
            lambda fit: {"log_likelihood": fit.llf, "last_std_errors": fit.stderr[-10:]},
        ),
    ]


# The bands come from other random numbers. They are about 0.25 wide, and each end has a Monte Carlo error near 0.006.
@workload(target=5, checks={"log_likelihood": equal(1e-9), "responses": equal(1e-9), "early_bands": equal(0.03)})
def irf_bootstrap(inputs):
    import statsmodels.api as sm
    import tsecon

    def answer(bands):
        point, lower, upper = (np.swapaxes(bands[key], 1, 2) for key in ("point", "lower", "upper"))
        return {"responses": point, "early_bands": np.stack([lower, upper], axis=-1)[1:5]}

    y = inputs["var3"]
    return [
        Peer("tsecon", lambda: tsecon.var_irf_bands(y, 4, 20, method="bootstrap"), answer),
        Peer("statsmodels", lambda: sm.tsa.VAR(y).fit(4).irf_errband_mc(True, 1000, 20)),
    ]
