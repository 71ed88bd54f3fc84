//! Run-time choice of vector instructions, without `unsafe`.

/// Defines a function that is compiled for AVX-512, for AVX2 and portably, and picks one at run time.
///
/// multiversion takes the AVX-512 path only on CPUs with the further extensions of Ice Lake and Zen 4,
/// so Skylake's servers run the AVX2 one.
///
/// The body sees a constant `FMA`, to pass to [`mul_add`]. Whatever it calls in its inner loop
/// must be `#[inline(always)]`, or that code is compiled without the wider instructions.
/// Arguments are plain names, and the only generic parameters are constants.
macro_rules! vectorized {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident $(<$(const $constant:ident: $kind:ty),+>)?
            ($($argument:ident: $type:ty),* $(,)?) $(-> $output:ty)? $body:block
    ) => {
        $(#[$attribute])*
        $visibility fn $name $(<$(const $constant: $kind),+>)? ($($argument: $type),*) $(-> $output)? {
            #[inline(always)]
            fn kernel<const FMA: bool $($(, const $constant: $kind)+)?>($($argument: $type),*) $(-> $output)? $body

            #[multiversion::multiversion(targets(
                "x86_64+avx512f+avx512dq+avx512vl+avx2+fma",
                "x86_64+avx2+fma"
            ))]
            fn dispatch $(<$(const $constant: $kind),+>)? ($($argument: $type),*) $(-> $output)? {
                const FUSED: bool = multiversion::target::target_cfg_f!(any(
                    target_feature = "fma",
                    target_arch = "aarch64"
                ));
                kernel::<FUSED $($(, $constant)+)?>($($argument),*)
            }

            #[cfg(test)]
            if $crate::numeric::simd::PORTABLE.get() {
                return kernel::<false $($(, $constant)+)?>($($argument),*);
            }
            dispatch $(::<$($constant),+>)? ($($argument),*)
        }
    };
}
pub(crate) use vectorized;

/// Whether [`vectorized!`] functions take the AVX-512 path. The CPU's own flag would say so too often.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx2+fma"))]
pub(crate) fn has_avx512() -> bool {
    multiversion::target::target_cfg_f!(target_feature = "avx512f")
}

/// `a·b + c`, fused only where the CPU can: emulated fusion is some twenty times slower.
#[inline(always)]
pub(crate) fn mul_add<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

#[cfg(test)]
thread_local! {
    pub(crate) static PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `work` with every [`vectorized!`] function on this thread on its portable path.
#[cfg(test)]
pub(crate) fn portable<T>(work: impl FnOnce() -> T) -> T {
    PORTABLE.set(true);
    let result = work();
    PORTABLE.set(false);
    result
}
