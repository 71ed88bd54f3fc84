from harness import Peer, equal, workload


@workload(target=3, checks={"d": equal(1e-5)})
def local_whittle(inputs):
    import tsecon
    from pyelw import LW

    y = inputs["long"][:100_000]
    return [
        Peer("pyelw", lambda: LW().fit(y, m=1778), lambda fit: {"d": fit.d_hat_}),
        Peer("tsecon", lambda: tsecon.long_memory_d(y, 1778, "local_whittle"), lambda fit: {"d": fit["d"]}),
    ]


@workload(target=10, checks={"d": equal(1e-5)})
def exact_local_whittle(inputs):
    from pyelw import ELW

    y = inputs["long"][:10_000]
    return [Peer("pyelw", lambda: ELW().fit(y, m=398), lambda fit: {"d": fit.d_hat_})]


# R's fracdiff maximises another approximation to the likelihood, so d agrees only within its standard error.
@workload(target=10, checks={"fracdiff_d": equal(0.01)})
def arfima_fit(inputs):
    return []
