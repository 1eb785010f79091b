//! From residues back to numbers: Chinese remaindering, and then rational reconstruction (Wang,
//! "A p-adic algorithm for univariate partial fractions").
//!
//! A fraction comes back as a guess, right once there are primes enough. The caller must verify it.

use std::sync::Arc;

use dashu_base::{BitTest, DivRem};
use dashu_int::IBig;

use super::residues::Residues;
use super::{Coefficient, NumberField};

/// A list of numbers, whose coordinates are known modulo a growing product of primes.
pub(super) struct Lift<'a> {
    field: Option<&'a Arc<NumberField>>,
    length: usize,
    residues: Vec<IBig>,
    modulus: IBig,
    primes: usize,
}

impl<'a> Lift<'a> {
    pub(super) fn new(length: usize, field: Option<&'a Arc<NumberField>>) -> Self {
        Self {
            field,
            length,
            residues: vec![IBig::ZERO; length * field.map_or(1, |field| field.degree())],
            modulus: IBig::ONE,
            primes: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    /// Takes in the images modulo one more prime. Each time that the number of primes has doubled,
    /// it may return a guess: the numbers, times their common denominator.
    pub(super) fn add<R: Residues>(
        &mut self,
        ring: &R,
        images: &[R::Element],
    ) -> Option<Vec<Coefficient>> {
        self.absorb(ring, images);
        let guess = self.primes.is_power_of_two().then(|| self.guess())??;
        Some(self.numbers(guess))
    }

    /// Takes in the images modulo one more prime.
    pub(super) fn absorb<R: Residues>(&mut self, ring: &R, images: &[R::Element]) {
        let base = ring.base();
        let inverse = (base.inverse(base.reduce(&self.modulus))).expect("the primes differ");
        let images = images.iter().flat_map(|image| ring.coordinates(image));
        for (residue, &image) in self.residues.iter_mut().zip(images) {
            let digit = base.mul(base.sub(image, base.reduce(residue)), inverse);
            *residue += &self.modulus * base.value(digit);
        }
        self.modulus *= base.prime;
        self.primes += 1;
    }

    /// The numbers with the least whole coordinates that have these residues.
    pub(super) fn into_integers(mut self) -> Vec<Coefficient> {
        let (half, mut residues) = (&self.modulus >> 1, std::mem::take(&mut self.residues));
        for residue in residues.iter_mut().filter(|residue| **residue > half) {
            *residue -= &self.modulus;
        }
        self.numbers(residues)
    }

    fn numbers(&self, coordinates: Vec<IBig>) -> Vec<Coefficient> {
        let Some(field) = self.field else {
            return coordinates.into_iter().map(Coefficient::from).collect();
        };
        let numbers = coordinates.chunks(field.degree());
        (numbers.map(|own| Coefficient::new(self.field, own.to_vec()))).collect()
    }

    fn guess(&self) -> Option<Vec<IBig>> {
        // Fractions with parts of under half the modulus's length are unique. The spare bits make
        // it rare for a residue to pass for one by chance.
        const SPARE_BITS: usize = 4;
        let small = |n: &IBig| n.bit_len() + SPARE_BITS <= self.modulus.bit_len() / 2;
        let mut denominator = IBig::ONE;
        for residue in self.residues.iter().rev() {
            let mut remainders = (self.modulus.clone(), residue * &denominator % &self.modulus);
            let mut cofactors = (IBig::ZERO, IBig::ONE);
            while !small(&remainders.1) {
                let (quotient, remainder) = remainders.0.div_rem(&remainders.1);
                remainders = (remainders.1, remainder);
                // The cofactors alternate in sign; only their sizes matter.
                let cofactor = cofactors.0 + quotient * &cofactors.1;
                cofactors = (cofactors.1, cofactor);
            }
            denominator *= cofactors.1;
            if !small(&denominator) {
                return None;
            }
        }
        let half = &self.modulus >> 1;
        let balanced = |residue| (residue * &denominator + &half) % &self.modulus - &half;
        Some(self.residues.iter().map(balanced).collect())
    }
}
