from harness import Peer, at_least, equal, workload

# R and gretl start the recursion in other ways, so their likelihoods are not of the same function.
CHECKS = {"backcast_log_likelihood": at_least(1e-6), "robust_std_errors": equal(1e-3)}


def arch_peer(y, **options):
    from arch import arch_model

    def run():
        fit = arch_model(y, **options).fit(disp="off")
        return {"backcast_log_likelihood": fit.loglikelihood, "robust_std_errors": fit.std_err}

    return Peer("arch", run, lambda answer: answer)


@workload(target=5, checks=CHECKS)
def garch_fit(inputs):
    import tsecon

    y = inputs["returns"]
    return [
        arch_peer(y),
        Peer(
            "tsecon",
            lambda: tsecon.garch_fit(y, mean="constant"),
            lambda fit: {"backcast_log_likelihood": fit["loglik"], "robust_std_errors": fit["se_robust"]},
        ),
    ]


@workload(target=20, checks=CHECKS)
def gjr_t_fit(inputs):
    return [arch_peer(inputs["returns"], o=1, dist="t")]
