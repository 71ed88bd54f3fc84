from harness import Peer, at_least, equal, workload


@workload(target=10, checks={"log_likelihood": at_least(1e-6), "trend": equal(1e-3)}, headline=False)
def decomposition_fit(inputs):
    """A smooth trend, a seasonal and an irregular: three variances, their errors and the smoothed parts."""
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    def fit(exact):
        model = UnobservedComponents(inputs["airline"], "smooth trend", seasonal=12, use_exact_diffuse=exact)
        return model.fit(disp=False)

    def answer(result):
        # Our likelihood is conditional on the 13 observations that fix the start.
        return {"log_likelihood": result.llf_obs[13:].sum(), "trend": result.level.smoothed}

    return [
        Peer("statsmodels", lambda: fit(True), answer),
        Peer("statsmodels, approximate start", lambda: fit(False)),
    ]
