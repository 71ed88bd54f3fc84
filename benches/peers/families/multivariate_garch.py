from harness import Peer, at_least, equal, workload


# Two stages do not maximise the joint likelihood, so it moves to first order with the margins' last digits.
@workload(target=100, checks={"log_likelihood": at_least(1e-3), "weights": equal(1e-5)})
def dcc_fit(inputs):
    import tsecon

    panel = inputs["panel"]
    return [
        Peer(
            "tsecon",
            lambda: tsecon.dcc_garch(panel),
            lambda fit: {"log_likelihood": fit["loglik"], "weights": [fit["a"], fit["b"]]},
        )
    ]
