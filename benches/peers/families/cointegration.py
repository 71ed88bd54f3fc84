from harness import Peer, equal, workload


@workload(target=5, checks={key: equal(1e-8) for key in ("trace_of_rank_zero", "largest_eigenvalue", "eigenvalues")})
def johansen(inputs):
    import tsecon
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    y = inputs["coint"]
    return [
        Peer("tsecon", lambda: tsecon.johansen(y, 3), lambda test: {"eigenvalues": test["eig"]}),
        Peer("statsmodels", lambda: coint_johansen(y, 0, 3), lambda test: {"eigenvalues": test.eig}),
    ]
