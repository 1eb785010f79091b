//! What the proofs assume of each floating-point arithmetic. See `docs/error-bound.md`.

/// `2^exponent`, for an exponent in the normal range.
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    assert!(-1022 <= exponent && exponent <= 1023);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The rules of one arithmetic, and the limits that keep a search within them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arithmetic {
    /// The greatest relative error of one `+`, `-` or `*` with a normal result.
    pub unit: f64,
    /// Positions along a ray are whole multiples of this, so that their sums and halves are exact.
    pub lattice: f64,
    /// A search is refused if a monomial could exceed two to this power, so nothing overflows.
    pub headroom_bits: i32,
    /// The most that all the underflows of one evaluation lose, before later products magnify them.
    pub underflow: f64,
    /// The clipping steps after which a search gives up.
    pub steps: u32,
}

impl Arithmetic {
    /// WGSL's `f32`, which may round either way and flush subnormals.
    pub(crate) const WGSL: Self = Self {
        unit: power_of_two(-23),
        lattice: power_of_two(-21),
        headroom_bits: 100,
        // Fewer than 2^21 operations, each losing at most 2^-126, and as much for dropped powers.
        underflow: power_of_two(22 - 126),
        steps: 96,
    };

    /// The sums of two such numbers in `shaders/numbers/double_float.wgsl`.
    pub(crate) const WGSL_DOUBLE_FLOAT: Self = Self {
        unit: power_of_two(5 - 46),
        ..Self::WGSL
    };

    /// IEEE 754 binary32, rounded to nearest.
    pub(crate) const SINGLE: Self = Self {
        unit: power_of_two(-24),
        ..Self::WGSL
    };

    /// IEEE 754 binary64, rounded to nearest.
    pub(crate) const DOUBLE: Self = Self {
        unit: power_of_two(-53),
        lattice: power_of_two(-50),
        headroom_bits: 900,
        // Fewer than 2^30 operations, each losing at most 2^-1022.
        underflow: power_of_two(30 - 1022),
        steps: 1024,
    };

    /// A bound on the relative error that `roundings` roundings compound to.
    ///
    /// `(1 + u)^k - 1` is at most `k * u / (1 - k * u)`. A further 1% covers the rounding of the
    /// bound's own evaluation.
    pub(crate) const fn gamma(&self, roundings: usize) -> f64 {
        let first_order = roundings as f64 * self.unit;
        1.01 * first_order / (1.0 - first_order)
    }

    /// The greatest coordinate at which a polynomial of this degree keeps within the headroom.
    pub(crate) const fn reach(&self, degree: usize) -> f64 {
        power_of_two(self.headroom_bits / degree as i32)
    }
}

/// A number rounded ahead of time for lanes of either type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounded {
    pub single: f32,
    pub double: f64,
}

impl From<f64> for Rounded {
    fn from(double: f64) -> Self {
        let single = double as f32;
        Self { single, double }
    }
}

/// The number in one lane.
pub(crate) trait Scalar: Copy + Send + Sync + Into<f64> + 'static {
    /// How the processor treats this type.
    const ARITHMETIC: Arithmetic;

    /// The nearest value to `x`.
    fn nearest(x: f64) -> Self;
    fn pick(x: Rounded) -> Self;
}

impl Scalar for f32 {
    const ARITHMETIC: Arithmetic = Arithmetic::SINGLE;

    #[inline(always)]
    fn nearest(x: f64) -> Self {
        x as f32
    }

    #[inline(always)]
    fn pick(x: Rounded) -> Self {
        x.single
    }
}

impl Scalar for f64 {
    const ARITHMETIC: Arithmetic = Arithmetic::DOUBLE;

    #[inline(always)]
    fn nearest(x: f64) -> Self {
        x
    }

    #[inline(always)]
    fn pick(x: Rounded) -> Self {
        x.double
    }
}
