from harness import Peer, at_least, equal, workload


@workload(target=10, checks={"log_likelihood": at_least(1e-6), "sorted_std_errors": equal(1e-5)})
def markov_fit(inputs):
    import statsmodels.api as sm

    y = inputs["regimes"]

    def answer(fit):
        # The two programs list the parameters, and perhaps the regimes, in different orders.
        return {"log_likelihood": fit.llf, "sorted_std_errors": sorted(fit.bse)}

    return [Peer("statsmodels", lambda: sm.tsa.MarkovRegression(y, 2, switching_variance=True).fit(), answer)]
