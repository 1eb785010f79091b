//! Running a kernel on the best instruction set that the processor has.

/// Evaluates `$work` with each `$lanes` bound to a zero of `f32s` or `f64s`, compiled for the
/// instruction set `$level`.
macro_rules! in_lanes {
    ($level:expr, $($lanes:ident: $kind:ident),+ => $work:expr) => {
        fearless_simd::dispatch!($level, simd => {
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
