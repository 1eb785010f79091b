//! Running a kernel on the best instruction set that the processor has.
//!
//! Each use of these macros compiles its work once for each set, with all that it inlines.

/// Evaluates `$work` with `$simd` bound to the proof of the instruction set `$level`, and compiled
/// for that set.
///
/// This is `fearless_simd`'s macro without SSE4.2, which would be the costliest set to compile, for
/// the few processors that lack AVX2. Those run the SSE2 code.
#[cfg(all(target_arch = "x86_64", not(target_feature = "sse4.2")))]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            )
        } else if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            )
        } else {
            let $simd = level.as_sse2().expect("x86-64 includes SSE2");
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            )
        }
    }};
}
#[cfg(all(target_arch = "x86_64", not(target_feature = "sse4.2")))]
pub(crate) use dispatch;
#[cfg(not(all(target_arch = "x86_64", not(target_feature = "sse4.2"))))]
pub(crate) use fearless_simd::dispatch;

/// Evaluates `$work` with each `$lanes` bound to a zero of `f32s` or `f64s`, compiled for the
/// instruction set `$level`.
macro_rules! in_lanes {
    ($level:expr, $($lanes:ident: $kind:ident),+ => $work:expr) => {
        $crate::float::dispatch!($level, simd => {
            $(let $lanes = {
                #[inline(always)]
                fn zero<S: fearless_simd::Simd>(simd: S) -> $crate::float::Packed<S, S::$kind> {
                    $crate::float::Packed::zero(simd)
                }
                zero(simd)
            };)+
            $work
        })
    };
}
pub(crate) use in_lanes;
