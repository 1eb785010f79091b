//! The express way with a GPU, whose kernel searches the chords in place of the sieve.

use super::chords::{Chord, Chords};
use super::report::Report;
use super::roots::Roots;
use super::{Express, stack};
use crate::cast::intake::Intake;
use crate::cast::ladder::Answers;
use crate::cast::party::Span;
use crate::float::{Lanes, Table, Xyz, packets};
use crate::roots::Brackets;

/// A chord's middle and heading, its `t_mid` and `t_half`, its ray's range, and that ray.
const COLUMNS: usize = 11;

/// The chords that a device is searching.
pub(in crate::cast) struct Courses(Table<f64>);

impl Default for Courses {
    fn default() -> Self {
        Self(Table::new(COLUMNS))
    }
}

impl Express<'_> {
    /// Replaces `courses` with those of the `open` ones among the rays, but for those that surely
    /// miss. Returns the rays that cannot take this way.
    #[inline(always)]
    pub(in crate::cast) fn set_out<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        (intake, open): (&mut Intake, &[u32]),
        Courses(courses): &mut Courses,
        answers: &mut Answers,
    ) -> Vec<u32> {
        let mut report = Report::new(self.surface, answers);
        courses.truncate(0);
        for indices in open.chunks(V::LEN) {
            let (chord, holds) = self.chords((zero, single), (intake, indices), &mut report);
            let mut rows = courses.append(holds).of(COLUMNS);
            rows.put(&chord.middle.axes()).put(&chord.heading.axes());
            rows.put(&[chord.t_mid, chord.t_half])
                .put(&chord.range)
                .put(&[chord.ray]);
        }
        report.rest
    }

    /// A kernel's task for each course.
    pub(in crate::cast) fn spans(
        &self,
        Courses(courses): &Courses,
    ) -> impl ExactSizeIterator<Item = Span<f64>> {
        let [point, direction] =
            [0, 3].map(|first| Xyz::of([0, 1, 2].map(|axis| courses.column(first + axis))));
        (0..courses.len()).map(move |at| Span {
            point: point.row(at),
            direction: direction.row(at),
            slack: self.slack,
            from: -1.0,
            to: 1.0,
            far_degree: -1.0,
        })
    }

    /// Answers what it can from the brackets that a kernel has found, and returns the other rays.
    #[inline(always)]
    pub(in crate::cast) fn arrive<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        (Courses(courses), found): (&Courses, &Brackets),
        answers: &mut Answers,
    ) -> Vec<u32> {
        let (mut chords, mut roots) = (Chords::new(zero, self), Roots::new(zero, self));
        let mut report = Report::new(self.surface, answers);
        for part in packets(courses.len(), stack::ROWS) {
            // Only whole vectors are worked off, until no more rays are to come.
            let least = if part.end < courses.len() { V::LEN } else { 1 };
            for at in part.step_by(V::LEN) {
                let ((rows, live), bracket) = (courses.rows(zero, at), found.packet(zero, at));
                let mut rows = rows.of(COLUMNS);
                let (middle, heading) = (Xyz::of(rows.take()), Xyz::of(rows.take()));
                let ([t_mid, t_half], range, ray) = (rows.take(), rows.take(), rows.next());
                let chord = Chord {
                    middle,
                    heading,
                    t_mid,
                    t_half,
                    range,
                    ray,
                    // Exact, since the ends are on a lattice.
                    center: (bracket.lo + bracket.hi) * 0.5,
                    radius: (bracket.hi - bracket.lo) * 0.5,
                    windows: zero + 1.0,
                };
                chords.add(chord, live & bracket.is_isolated());
                report.give_up(ray, live & bracket.is_undecided());
            }
            while chords.len() >= least {
                chords.home_in(&mut roots);
            }
            while roots.len() >= least {
                roots.prove(&mut report);
            }
        }
        report.rest
    }
}
