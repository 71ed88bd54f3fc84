from harness import Peer, at_least, at_most, workload

LIKELIHOOD = {"log_likelihood": at_least(1e-3)}


@workload(target=10, checks=LIKELIHOOD)
def arma_fit(inputs):
    import rustima
    import statsmodels.api as sm
    from statsforecast.models import ARIMA

    y = inputs["arma"]
    return [
        Peer("statsforecast", lambda: ARIMA((2, 0, 1)).fit(y), lambda fit: {"log_likelihood": fit.model_["loglik"]}),
        Peer("statsmodels", lambda: sm.tsa.ARIMA(y, order=(2, 0, 1)).fit(), lambda fit: {"log_likelihood": fit.llf}),
        Peer("rustima", lambda: rustima.sarimax_fit(y, (2, 0, 1), (0, 0, 0, 0), trend="c")),
    ]


@workload(target=2, checks=LIKELIHOOD)
def airline_fit(inputs):
    """These two start the levels from a large variance, so only gretl's likelihood is the exact one."""
    import rustima
    from statsforecast.models import ARIMA

    y = inputs["airline"]
    return [
        Peer("rustima", lambda: rustima.sarimax_fit(y, (0, 1, 1), (0, 1, 1, 12))),
        Peer("statsforecast", lambda: ARIMA(order=(0, 1, 1), seasonal_order=(0, 1, 1), season_length=12).fit(y)),
    ]


# The peers start the levels from a variance of 1e6, so their AICc is not quite the exact one.
@workload(target=10, checks={"aicc": at_most(0.05)})
def auto_arima(inputs):
    import rustima
    from statsforecast.models import AutoARIMA

    y = inputs["airline"]
    return [
        Peer("rustima", lambda: rustima.auto_arima(y, s=12, criterion="aic")),
        Peer("statsforecast", lambda: AutoARIMA(season_length=12).fit(y), lambda fit: {"aicc": fit.model_["aicc"]}),
    ]
