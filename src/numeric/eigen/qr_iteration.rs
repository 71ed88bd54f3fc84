//! Francis's double-shift QR iteration on the Hessenberg form, for eigenvalues alone.
//!
//! nalgebra's has no exceptional shifts, so it cycles on the companion matrix of 1 − z¹², and it
//! stalls on repeated roots. The shifts here follow those of LAPACK's `dlahqr`.

use std::ops::Range;

use nalgebra::{Complex, DMatrix, Hessenberg};

/// After this many sweeps without a split, one sweep takes an exceptional shift.
const PATIENCE: usize = 10;
/// The most sweeps between two splits. A simple root takes two or three, a defective one dozens.
const MAX_SWEEPS: usize = 1_000;
/// An exceptional shift's distance from the diagonal, in units of the nearby subdiagonal.
const EXCEPTIONAL: Complex<f64> = Complex::new(0.75, 0.66);

/// The eigenvalues, in no order, of a finite matrix whose largest element is about 1.
pub(super) fn eigenvalues(matrix: DMatrix<f64>) -> Option<Vec<Complex<f64>>> {
    let n = matrix.nrows();
    let mut h = if n > 2 { Hessenberg::new(matrix).unpack_h() } else { matrix };
    let (norm, mut values, mut sweeps) = (h.norm(), Vec::with_capacity(n), 0);
    while values.len() < n {
        let end = n - values.len();
        // Judging an element by its neighbours keeps small roots accurate. Where that does not
        // end, as among roots of zero, it is judged by the rounding error of the whole matrix.
        let start = split(&mut h, end, if sweeps > 2 * PATIENCE { norm } else { 0.0 });
        match end - start {
            1 => values.push(h[(start, start)].into()),
            2 => values.extend(pair(&h, start)),
            _ if sweeps == MAX_SWEEPS => return None,
            _ => {
                sweeps += 1;
                let shift = shift(&h, start..end, sweeps);
                sweep(&mut h, start..end, shift);
                continue;
            }
        }
        sweeps = 0;
    }
    values.iter().all(|z| z.is_finite()).then_some(values)
}

/// The first row of the last block before `end` that has no negligible subdiagonal element.
fn split(h: &mut DMatrix<f64>, end: usize, floor: f64) -> usize {
    for i in (1..end).rev() {
        let neighbours = h[(i - 1, i - 1)].abs() + h[(i, i)].abs();
        if h[(i, i - 1)].abs() <= f64::EPSILON * neighbours.max(floor) {
            h[(i, i - 1)] = 0.0;
            return i;
        }
    }
    0
}

/// The eigenvalues of the 2 × 2 block at (i, i). If they are real, the second is the one nearer
/// to the block's last element.
fn pair(h: &DMatrix<f64>, i: usize) -> [Complex<f64>; 2] {
    let last = h[(i + 1, i + 1)];
    let (half_gap, product) = (0.5 * (h[(i, i)] - last), h[(i, i + 1)] * h[(i + 1, i)]);
    let discriminant = half_gap * half_gap + product;
    if discriminant <= 0.0 {
        let root = Complex::new(last + half_gap, (-discriminant).sqrt());
        return [root, root.conj()];
    }
    let far = half_gap + discriminant.sqrt().copysign(half_gap);
    [(last + far).into(), (last - product / far).into()]
}

/// The shift, which is applied together with its conjugate. Exceptional ones come from the top and
/// the bottom of the block in turn, and break the symmetry that makes the usual one cycle.
fn shift(h: &DMatrix<f64>, block: Range<usize>, sweeps: usize) -> Complex<f64> {
    let exceptional = |corner: usize, i: usize| {
        h[(corner, corner)] + EXCEPTIONAL * (h[(i + 1, i)].abs() + h[(i + 2, i + 1)].abs())
    };
    match sweeps % (2 * PATIENCE) {
        0 => exceptional(block.end - 1, block.end - 3),
        PATIENCE => exceptional(block.start, block.start),
        _ => pair(h, block.end - 2)[1],
    }
}

/// One QR step on a block of at least three rows: makes a bulge at the top, and chases it out.
fn sweep(h: &mut DMatrix<f64>, block: Range<usize>, shift: Complex<f64>) {
    let Range { start, end } = block;
    // The first column of (H − s)(H − s̄). Subtracting the shift before multiplying is what keeps
    // it accurate among repeated roots, where the expanded form is all rounding error.
    let (gap, below) = (h[(start, start)] - shift.re, h[(start + 1, start)]);
    let mut bulge = [
        gap * gap + shift.im * shift.im + below * h[(start, start + 1)],
        below * (gap + (h[(start + 1, start + 1)] - shift.re)),
        below * h[(start + 2, start + 1)],
    ];
    for k in start..end - 1 {
        let size = 3.min(end - k);
        if k > start {
            bulge = std::array::from_fn(|i| if i < size { h[(k + i, k - 1)] } else { 0.0 });
        }
        let Some(mirror) = Reflection::onto_first_axis(bulge) else { continue };
        // A last reflection has two rows: its third weight is zero, and so any index will do.
        let third = k + size - 1;
        for j in k.saturating_sub(1).max(start)..end {
            mirror.apply(h, [(k, j), (k + 1, j), (third, j)]);
        }
        if k > start {
            (h[(k + 1, k - 1)], h[(third, k - 1)]) = (0.0, 0.0);
        }
        for i in start..end.min(k + 4) {
            mirror.apply(h, [(i, k), (i, k + 1), (i, third)]);
        }
    }
}

/// The Householder reflection I − τvv′ in three dimensions.
struct Reflection {
    tau: f64,
    v: [f64; 3],
}

impl Reflection {
    /// `None` if `x` lies on that axis already.
    fn onto_first_axis(x: [f64; 3]) -> Option<Self> {
        let size = x[1].abs().max(x[2].abs());
        (size > 0.0).then(|| {
            let [a, b, c] = x.map(|value| value / size.max(x[0].abs()));
            let length = (a * a + b * b + c * c).sqrt().copysign(a);
            Self { tau: 1.0 + a / length, v: [1.0, b / (a + length), c / (a + length)] }
        })
    }

    #[inline(always)]
    fn apply(&self, h: &mut DMatrix<f64>, [a, b, c]: [(usize, usize); 3]) {
        let along = self.tau * (h[a] + self.v[1] * h[b] + self.v[2] * h[c]);
        h[a] -= along;
        h[b] -= along * self.v[1];
        h[c] -= along * self.v[2];
    }
}
