//! Boolean expressions over signs, as branching programs.
//!
//! A program is a list of tests, each of which asks for the sign of one atom and jumps forward. So it
//! runs with no stack however deep the expression was, on a GPU too, and asks only what it must.

use std::cmp::Ordering;
use std::ops::{BitOr, Not};

/// A set of signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signs(u8);

impl Signs {
    pub(crate) const NEGATIVE: Self = Self(1);
    pub(crate) const ZERO: Self = Self(2);
    pub(crate) const POSITIVE: Self = Self(4);
    pub(crate) const ANY: Self = Self(7);

    pub(crate) fn of(sign: Ordering) -> Self {
        Self(1 << (sign as i8 + 1))
    }

    /// Whether the two have a sign in common.
    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Those of the opposite numbers.
    #[inline]
    pub(crate) fn negated(self) -> Self {
        Self(self.0 >> 2 | self.0 & 2 | (self.0 & 1) << 2)
    }

    /// From the lowest up: negative, zero and positive.
    pub(crate) fn bits(self) -> u8 {
        self.0
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ANY.0)
    }
}

/// Where a program ends, if it fails and if it holds.
pub(crate) const VERDICTS: [u32; 2] = [u32::MAX - 1, u32::MAX];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(crate) atom: u32,
    pub(crate) signs: Signs,
    /// A later test or a verdict: if the atom has none of the signs, and if it has one.
    pub(crate) next: [u32; 2],
}

/// The verdict of the tests from `entry` on, for atoms that each have one sign.
#[inline]
pub(crate) fn run(tests: &[Test], entry: u32, sign: impl Fn(u32) -> Signs) -> bool {
    let mut at = entry;
    while let Some(test) = tests.get(at as usize) {
        at = test.next[usize::from(test.signs.meets(sign(test.atom)))];
    }
    at == VERDICTS[1]
}

/// A program in which every test can be reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Logic {
    tests: Vec<Test>,
    /// The first test, or a verdict if there is none.
    entry: u32,
}

impl Logic {
    pub(crate) fn constant(holds: bool) -> Self {
        Self {
            tests: Vec::new(),
            entry: VERDICTS[usize::from(holds)],
        }
    }

    pub(crate) fn test(atom: u32, signs: Signs) -> Self {
        let next = VERDICTS;
        Self {
            tests: vec![Test { atom, signs, next }],
            entry: 0,
        }
    }

    /// That a product has one of these signs, given each factor with whether its power is odd.
    pub(crate) fn of_product(factors: &[(u32, bool)], signs: Signs) -> Self {
        if let &[(atom, true)] = factors {
            return Self::test(atom, signs);
        }
        let verdict = |sign| VERDICTS[usize::from(signs.meets(sign))];
        let mut reversed = Reversed::default();
        // For the rest of the product, if the factors so far were positive and if they were negative.
        let mut rest = [Signs::POSITIVE, Signs::NEGATIVE].map(verdict);
        for &(atom, is_odd) in factors.iter().rev() {
            rest = [0, 1].map(|parity| {
                let flipped = parity ^ usize::from(is_odd);
                let other = reversed.push(atom, Signs::NEGATIVE, [rest[parity], rest[flipped]]);
                reversed.push(atom, Signs::ZERO, [other, verdict(Signs::ZERO)])
            });
        }
        reversed.finish(rest[0])
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::chained(parts, true)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::chained(parts, false)
    }

    /// Goes on from each part to the next on this verdict.
    fn chained(parts: impl IntoIterator<Item = Self>, goes_on: bool) -> Self {
        let (mut reversed, mut ends) = (Reversed::default(), VERDICTS);
        for part in Vec::from_iter(parts).iter().rev() {
            ends[usize::from(goes_on)] = reversed.splice(part, ends);
        }
        reversed.finish(ends[usize::from(goes_on)])
    }

    /// With a program in place of each test.
    pub(crate) fn substituted(&self, mut program: impl FnMut(u32, Signs) -> Self) -> Self {
        let parts = Vec::from_iter(self.tests.iter().map(|test| program(test.atom, test.signs)));
        let (mut reversed, mut entries) = (Reversed::default(), vec![0; parts.len()]);
        let moved = |entries: &[u32], to: u32| entries.get(to as usize).copied().unwrap_or(to);
        for (at, (test, part)) in self.tests.iter().zip(&parts).enumerate().rev() {
            entries[at] = reversed.splice(part, test.next.map(|to| moved(&entries, to)));
        }
        reversed.finish(moved(&entries, self.entry))
    }

    /// With other numbers for the atoms.
    pub(crate) fn renumbered(mut self, mut number: impl FnMut(u32) -> u32) -> Self {
        for test in &mut self.tests {
            test.atom = number(test.atom);
        }
        self
    }

    pub(crate) fn tests(&self) -> &[Test] {
        &self.tests
    }

    pub(crate) fn entry(&self) -> u32 {
        self.entry
    }

    /// The verdict, if it needs no test.
    pub(crate) fn to_constant(&self) -> Option<bool> {
        self.tests.is_empty().then_some(self.entry == VERDICTS[1])
    }

    /// The verdict, for atoms that each have one sign.
    pub(crate) fn holds(&self, sign: impl Fn(u32) -> Signs) -> bool {
        run(&self.tests, self.entry, sign)
    }

    /// Follows every path to where the program holds. `narrow` gives what is left of a state where an
    /// atom has one of some signs, and `join` unites the states of paths that meet.
    pub(crate) fn flow<S>(
        &self,
        start: S,
        mut narrow: impl FnMut(&S, u32, Signs) -> Option<S>,
        join: impl Fn(S, S) -> S,
    ) -> Option<S> {
        let end = self.tests.len();
        let mut states = Vec::from_iter((0..=end).map(|_| None));
        let arrive = |states: &mut [Option<S>], to: u32, state: Option<S>| {
            if to != VERDICTS[0] {
                let slot = &mut states[end.min(to as usize)];
                *slot = slot.take().into_iter().chain(state).reduce(&join);
            }
        };
        arrive(&mut states, self.entry, Some(start));
        for (at, test) in self.tests.iter().enumerate() {
            let Some(state) = states[at].take() else {
                continue;
            };
            for (to, signs) in test.next.into_iter().zip([!test.signs, test.signs]) {
                let narrowed = (to != VERDICTS[0]).then(|| narrow(&state, test.atom, signs));
                arrive(&mut states, to, narrowed.flatten());
            }
        }
        states.pop().flatten()
    }
}

impl Not for Logic {
    type Output = Self;

    fn not(mut self) -> Self {
        let jumps = self.tests.iter_mut().flat_map(|test| &mut test.next);
        for jump in jumps.chain([&mut self.entry]) {
            *jump ^= u32::from(VERDICTS.contains(jump));
        }
        self
    }
}

/// A program that is written from its end, so that each jump's target is known.
#[derive(Default)]
struct Reversed(Vec<Test>);

impl Reversed {
    fn push(&mut self, atom: u32, signs: Signs, next: [u32; 2]) -> u32 {
        if next[0] == next[1] {
            return next[0];
        }
        self.0.push(Test { atom, signs, next });
        self.0.len() as u32 - 1
    }

    /// Adds a program whose verdicts lead to these places, and returns its entry.
    fn splice(&mut self, part: &Logic, ends: [u32; 2]) -> u32 {
        let mut places = vec![0; part.tests.len()];
        let place = |places: &[u32], to: u32| match places.get(to as usize) {
            Some(&place) => place,
            None => ends[usize::from(to == VERDICTS[1])],
        };
        for (at, test) in part.tests.iter().enumerate().rev() {
            places[at] = self.push(
                test.atom,
                test.signs,
                test.next.map(|to| place(&places, to)),
            );
        }
        place(&places, part.entry)
    }

    /// Keeps the tests that can be reached.
    fn finish(self, entry: u32) -> Logic {
        let (mut places, mut tests) = (vec![None; self.0.len()], Vec::new());
        let reach = |places: &mut [Option<u32>], to: u32| {
            places.get_mut(to as usize).map(|place| *place = Some(0))
        };
        reach(&mut places, entry);
        for (at, test) in self.0.iter().enumerate().rev() {
            if let Some(place) = &mut places[at] {
                *place = tests.len() as u32;
                tests.push(*test);
                reach(&mut places, test.next[0]);
                reach(&mut places, test.next[1]);
            }
        }
        let moved = |to: u32| places.get(to as usize).copied().flatten().unwrap_or(to);
        for test in &mut tests {
            test.next = test.next.map(moved);
        }
        let entry = moved(entry);
        Logic { tests, entry }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assignments() -> impl Iterator<Item = [i8; 3]> {
        (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1])
    }

    fn holds(logic: &Logic, values: [i8; 3]) -> bool {
        logic.holds(|atom| Signs::of(values[atom as usize].cmp(&0)))
    }

    #[test]
    fn a_product_has_the_sign_of_its_factors() {
        for signs in (0..8).map(Signs) {
            let logic = Logic::of_product(&[(0, true), (1, false), (2, true)], signs);
            for values @ [a, b, c] in assignments() {
                let sign = Signs::of((a * b * b * c).cmp(&0));
                assert_eq!(holds(&logic, values), signs.meets(sign));
            }
        }
    }

    #[test]
    fn programs_combine_as_their_verdicts_do() {
        let [a, b, c] = [0, 1, 2].map(|atom| Logic::test(atom, Signs::POSITIVE));
        let either = Logic::any([a, Logic::constant(false), !b]);
        let logic = !Logic::all([either, Logic::constant(true), c]);
        let without_b = logic.substituted(|atom, signs| match atom {
            1 => Logic::constant(true),
            _ => Logic::test(atom, signs.negated()),
        });
        for values @ [a, b, c] in assignments() {
            assert_eq!(holds(&logic, values), !((a > 0 || b <= 0) && c > 0));
            assert_eq!(holds(&without_b, values), !(a < 0 && c < 0));
        }
        assert_eq!(without_b.tests().len(), 2);
    }
}
