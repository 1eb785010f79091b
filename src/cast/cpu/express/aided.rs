//! The express way with a GPU, whose kernel searches the chords in place of the sieve.
//!
//! A ray's course is not kept meanwhile. It is quicker to work it out again for those that hit, and
//! it comes out the same, since no lane depends on another.

use fearless_simd::Level;

use super::Express;
use super::chords::Chord;
use super::report::Report;
use super::roots::Roots;
use crate::cast::cpu::horner::Horner;
use crate::cast::cpu::in_lanes;
use crate::cast::intake::Intake;
use crate::cast::ladder::Answers;
use crate::cast::party::Span;
use crate::cast::stats::Rung;
use crate::float::{Lanes, Mask, Pair, Table, Xyz, index, packets, power_of_two};
use crate::roots::{Bracket, Brackets};

/// Newton's method squares an error, so after a step this short, one jet mostly proves the hit.
const SHORT_STEP: f64 = power_of_two(-18);
/// A root that takes more is left to the ladder.
const NEWTON_STEPS: usize = 4;

/// A course's ray, its middle and its heading.
const COLUMNS: usize = 7;

/// The courses that a device is to search.
pub(in crate::cast) struct Courses(Table<f64>);

impl Default for Courses {
    fn default() -> Self {
        Self(Table::new(COLUMNS))
    }
}

/// What became of the rays that set out. Those in neither list surely miss.
pub(in crate::cast) struct Voyage {
    /// Those that have a course, in its order.
    searched: Vec<u32>,
    /// Those that cannot take this way.
    rest: Vec<u32>,
}

impl Express<'_> {
    /// Replaces `courses` with those of the `open` ones among the rays. Returns a kernel's task for
    /// each.
    pub(in crate::cast) fn set_out<'c>(
        &self,
        level: Level,
        (intake, open): (&mut Intake, &[u32]),
        Courses(courses): &'c mut Courses,
    ) -> (Voyage, impl ExactSizeIterator<Item = Span<f64>> + use<'c>) {
        let rest = in_lanes!(level, double: f64s, single: f32s => {
            self.chart((Pair::of(double), single), (intake, open), courses)
        });
        let [rays, x, y, z, dx, dy, dz]: [_; COLUMNS] =
            std::array::from_fn(|column| &courses.column(column)[..courses.len()]);
        let (searched, slack) = (
            rays.iter().map(|&ray| index(ray) as u32).collect(),
            self.slack,
        );
        let span = move |at| Span {
            point: Xyz::of([x, y, z]).row(at),
            direction: Xyz::of([dx, dy, dz]).row(at),
            slack,
            from: -1.0,
            to: 1.0,
            far_degree: -1.0,
        };
        (Voyage { searched, rest }, (0..rays.len()).map(span))
    }

    /// Returns the rays that have no course, and do not surely miss.
    #[inline(always)]
    fn chart<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        (intake, open): (&mut Intake, &[u32]),
        courses: &mut Table<f64>,
    ) -> Vec<u32> {
        let mut rest = Vec::new();
        courses.truncate(0);
        for indices in open.chunks(V::LEN) {
            let (packet, live) = intake.packet(zero, indices);
            let course = self.course(single, &packet);
            let mut rows = courses.append(live & course.holds).of(COLUMNS);
            rows.put(&[packet.ray])
                .put(&course.middle.axes())
                .put(&course.heading.axes());
            let unsuited = live & !(course.holds | course.misses);
            rest.extend(unsuited.lanes().map(|lane| indices[lane]));
        }
        rest
    }

    /// Answers what it can from the brackets that a kernel has found, and returns the other rays.
    /// The lanes and the rays must be those that set out.
    #[inline(always)]
    pub(in crate::cast) fn arrive<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        intake: &mut Intake,
        (voyage, found): (&Voyage, impl Iterator<Item = Bracket<f64>>),
        answers: &mut Answers,
    ) -> Vec<u32> {
        let mut rest = voyage.rest.clone();
        let (mut rays, mut brackets) = (
            voyage.searched.clone(),
            Brackets::clear(voyage.searched.len()),
        );
        let mut isolated = 0;
        for (&ray, Bracket { lo, hi }) in voyage.searched.iter().zip(found) {
            answers.rungs[ray as usize].raise(Rung::Single);
            // With no branch, since which rays hit cannot be foreseen.
            (rays[isolated], brackets.lo[isolated], brackets.hi[isolated]) = (ray, lo, hi);
            isolated += usize::from(hi < f64::INFINITY);
            if (lo < f64::INFINITY) & (hi == f64::INFINITY) {
                rest.push(ray);
            }
        }

        let mut report = Report::new(self.surface, answers);
        report.rest = rest;
        let (horner, mut roots) = (Horner::new(self.dense), Roots::new(zero, self));
        for part in packets(isolated, V::LEN) {
            let Bracket { lo, hi } = brackets.packet(zero, part.start);
            let (packet, live) = intake.packet(zero, &rays[part]);
            let chord = Chord {
                // Exact, since the ends are on a lattice.
                center: (lo + hi) * 0.5,
                radius: (hi - lo) * 0.5,
                ..Chord::whole(&packet, &self.course(single, &packet))
            };
            roots.add(chord.root(home_in(&horner, &chord, live), [lo, hi]), live);
            roots.prove(&mut report);
        }
        report.rest
    }
}

/// Estimates each root, which is known to be alone in its chord's window.
#[inline(always)]
fn home_in<V: Lanes<Scalar = f64>>(
    horner: &Horner<'_, V>,
    chord: &Chord<V>,
    mut active: V::Mask,
) -> V {
    let mut s = chord.center;
    for _ in 0..NEWTON_STEPS {
        let (value, gradient) = horner.jet(chord.heading.mul_add(s, chord.middle));
        let step = value / gradient.dot(chord.heading);
        // A step that leaves the window, or is NaN, is not taken.
        active = active & (s - step - chord.center).abs().lt(chord.radius);
        s = V::select(active, s - step, s);
        active = active & step.abs().gt(s.constant(SHORT_STEP));
        if !active.any() {
            break;
        }
    }
    s
}
