//! A polynomial and its derivatives as steps of Horner's rule in fixed point, for
//! `shaders/trace/program.wgsl`.

use std::collections::BTreeMap;

use crate::float::power_of_two;
use crate::surface::RoundedPolynomial;

/// The digits of a fixed-point number, and the bits of each.
pub(super) const DIGITS: usize = 7;
const DIGIT_BITS: i32 = 15;
const FRACTION_BITS: i32 = DIGIT_BITS * (DIGITS as i32 - 1);

/// The most that one operation errs by.
pub(super) const UNIT: f64 = power_of_two(1 - FRACTION_BITS);

/// Coefficients are this many times as large, which is all that a first digit has room for.
pub(super) const GAIN: f64 = 32.0;

/// The digits of a coefficient, and then the flags.
pub(super) type Step = [i16; DIGITS + 1];

pub(super) struct Program {
    pub steps: Vec<Step>,
    /// Whether each coordinate has only even powers.
    pub is_even: [bool; 3],
    /// In units, a bound on the sum of all errors at a point, and along a line.
    pub jet_operations: usize,
    pub line_operations: usize,
    /// The iterations of loops that each of those takes, at most.
    pub jet_iterations: usize,
    pub line_iterations: usize,
}

/// By the powers of the variables: a coefficient in units of the last digit, and the degree that its
/// term lacks.
type Terms = BTreeMap<[u8; 3], (i128, u8)>;

impl Program {
    pub(super) fn new(polynomial: &RoundedPolynomial) -> Self {
        let (all, degree) = (&polynomial.plan.powers, polynomial.degree());
        let is_even = [0, 1, 2].map(|axis| all.iter().all(|powers| powers[axis] % 2 == 0));
        let strides = is_even.map(|is_even| 1 + u8::from(is_even));

        let (mut form, mut derivatives) = (Terms::new(), [(); 3].map(|()| Terms::new()));
        for (powers, (_, head, tail)) in all.iter().zip(polynomial.steps()) {
            let whole = |part: f64| (part * GAIN * power_of_two(FRACTION_BITS)).round() as i128;
            let value = whole(head.double) + whole(tail);
            let lack = degree as u8 - powers.iter().sum::<u8>();
            let own = [0, 1, 2].map(|axis| powers[axis] / strides[axis]);
            form.insert(own, (value, lack));
            for axis in (0..3).filter(|&axis| powers[axis] > 0) {
                let mut lower = own;
                lower[axis] -= 1;
                derivatives[axis].insert(lower, (value * i128::from(powers[axis]), lack));
            }
        }

        let mut writer = Writer {
            steps: Vec::new(),
            strides,
            products: 0,
        };
        writer.rule(&form, [0; 3], 0);
        let (steps, products) = (writer.steps.len(), writer.products);
        for derivative in &derivatives {
            writer.rule(derivative, [0; 3], 0);
        }
        // Of each step: its coefficient, scaling that, and at a point, up to three products. The
        // errors of the scales and of the squares are multiplied by the coefficients.
        let shared = 2 * steps + GAIN as usize * (1 + degree);
        Self {
            is_even,
            jet_operations: shared + 3 * steps,
            line_operations: shared + 2 * products,
            jet_iterations: writer.steps.iter().map(|step| 1 + rules_ended(step)).sum(),
            line_iterations: 2 * products + 10 * steps,
            steps: writer.steps,
        }
    }
}

fn rules_ended(step: &Step) -> usize {
    3 - (step[DIGITS] & 3) as usize
}

struct Writer {
    steps: Vec<Step>,
    strides: [u8; 3],
    /// Along a line, the coefficients that have been multiplied by a coordinate.
    products: usize,
}

impl Writer {
    /// Horner's rule on this axis, over the terms with these powers on the axes before it. Returns
    /// the number of coefficients of its result along a line.
    fn rule(&mut self, terms: &Terms, mut powers: [u8; 3], axis: usize) -> usize {
        if axis == 3 {
            let (value, lack) = terms.get(&powers).copied().unwrap_or_default();
            self.steps.push(step(value, lack));
            return 1;
        }
        let mut last = powers;
        last[axis..].fill(u8::MAX);
        let highest = terms.range(powers..=last).next_back();
        let mut length = 0;
        for power in (0..=highest.map_or(0, |(powers, _)| powers[axis])).rev() {
            for _ in 0..self.strides[axis] * u8::from(length > 0) {
                length += 1;
                self.products += length;
            }
            powers[axis] = power;
            length = length.max(self.rule(terms, powers, axis + 1));
        }
        self.steps.last_mut().expect("a constant term")[DIGITS] -= 1;
        length
    }
}

/// One that ends no rule yet.
fn step(mut value: i128, lack: u8) -> Step {
    let mut step = [i16::from(lack) << 2 | 3; DIGITS + 1];
    for digit in step[..DIGITS].iter_mut().rev() {
        let carry = (value + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS;
        (*digit, value) = ((value - (carry << DIGIT_BITS)) as i16, carry);
    }
    step
}
