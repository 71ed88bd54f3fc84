import numpy as np
from harness import Peer, equal, workload

CHECKS = {"first_level_energy": equal(1e-9), "level_energies": equal(1e-9)}


def energies(coefficients):
    """PyWavelets lists the scaling coefficients, and then the levels from the coarsest."""
    levels = [float(w @ w) for w in coefficients[:0:-1]]
    return {"first_level_energy": levels[0], "level_energies": levels}


@workload(target=2, checks=CHECKS)
def dwt(inputs):
    import pywt

    def transform(y):
        return pywt.wavedec(y, "sym4", "periodization", 10)

    # At level j PyWavelets samples 3(2^j - 1) periods later than we do, so its answer is taken
    # from the series moved by that much.
    y = inputs["long"]
    shifted = lambda _: energies([None] + [transform(np.roll(y, 3 * (2**j - 1)))[-j] for j in range(10, 0, -1)])
    return [Peer("PyWavelets", lambda: transform(y), shifted)]


@workload(target=2, checks=CHECKS)
def modwt(inputs):
    import pywt

    y = inputs["long"]
    return [Peer("PyWavelets", lambda: pywt.swt(y, "sym4", 10, trim_approx=True, norm=True), energies)]
