from harness import Peer, equal, workload


@workload(target=100, checks={"statistic": equal(1e-7)})
def adf_aic(inputs):
    import tsecon
    from arch.unitroot import ADF

    y = inputs["walk"]
    return [
        Peer("arch", lambda: ADF(y, max_lags=68).stat, lambda statistic: {"statistic": statistic}),
        Peer("tsecon", lambda: tsecon.adf(y, maxlag=68), lambda test: {"statistic": test["statistic"]}),
    ]
