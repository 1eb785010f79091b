//! The express way with a GPU, whose kernel searches the chords in place of the sieve. So it
//! takes a form of any size, and the ladder's polisher finishes what one jet cannot.
//!
//! A ray's course is not kept meanwhile. It is quicker to work it out again for those that hit, and
//! it comes out the same, since no lane depends on another.

use fearless_simd::Level;

use super::chords::Chord;
use super::course::Course;
use super::report::Report;
use super::roots::Roots;
use super::{Cube, Express};
use crate::cast::cpu::horner::Horner;
use crate::cast::cpu::in_lanes;
use crate::cast::intake::{Intake, Packet};
use crate::cast::ladder::Answers;
use crate::cast::party::{Party, Span, Walk};
use crate::float::{Lanes, Mask, Pair, Table, Xyz, index, packets, power_of_two};
use crate::roots::{Bracket, Brackets};

/// Newton's method squares an error, so after a step this short, one jet mostly proves the hit.
const SHORT_STEP: f64 = power_of_two(-18);
/// A root that takes more is left to the ladder's polisher.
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
    pub searched: Vec<u32>,
    /// Those that cannot take this way.
    pub rest: Vec<u32>,
}

impl Cube<'_> {
    /// Replaces `courses` with those of the `open` ones among the rays. Returns the middle and the
    /// heading of each.
    pub(in crate::cast) fn set_out(
        &self,
        level: Level,
        (intake, open): (&mut Intake, &[u32]),
        Courses(courses): &mut Courses,
    ) -> (Voyage, impl ExactSizeIterator<Item = [Xyz<f64>; 2]>) {
        let rest = in_lanes!(level, double: f64s, single: f32s => {
            self.chart((Pair::of(double), single), (intake, open), courses)
        });
        let [rays, x, y, z, dx, dy, dz]: [_; COLUMNS] =
            std::array::from_fn(|column| &courses.column(column)[..courses.len()]);
        let searched = rays.iter().map(|&ray| index(ray) as u32).collect();
        let (middles, headings) = (Xyz::of([x, y, z]), Xyz::of([dx, dy, dz]));
        let chord = move |at| [middles.row(at), headings.row(at)];
        (Voyage { searched, rest }, (0..rays.len()).map(chord))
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

    /// Takes the rays whose roots a kernel has isolated, with their brackets. The lanes and the
    /// intake must be those that set out.
    ///
    /// Each ray joins `party`, unless `express` proves its hit. Returns the brackets of those that join.
    #[inline(always)]
    pub(in crate::cast) fn arrive<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        (intake, express): (&mut Intake, Option<&Express<'_>>),
        (mut rays, mut brackets): (Vec<u32>, Brackets),
        (answers, party): (&mut Answers, &mut Party),
    ) -> Brackets {
        if let Some(express) = express {
            (rays, brackets) = express.prove((zero, single), intake, (&rays, &brackets), answers);
        }
        for indices in rays.chunks(V::LEN) {
            let (packet, live) = intake.packet(zero, indices);
            party.push(live, &self.walk(&packet, &self.course(single, &packet)));
        }
        brackets
    }

    /// The same course, as the ladder knows it.
    #[inline(always)]
    fn walk<V: Lanes>(&self, packet: &Packet<V>, course: &Course<V>) -> Walk<V> {
        let constant = |x| packet.ray.constant(x);
        let span = Span {
            point: course.middle,
            direction: course.heading,
            slack: constant(self.slack),
            from: constant(-1.0),
            to: constant(1.0),
            far_degree: constant(-1.0),
        };
        Walk {
            span,
            ray: packet.ray,
            origin: packet.origin,
            direction: packet.direction,
            tmin: packet.range[0],
            tmax: packet.range[1],
            t_mid: course.t_mid,
            t_half: course.t_half,
            range: [span.from, span.to],
            leg: constant(0.0),
            stretches: constant(0.0),
        }
    }
}

impl Express<'_> {
    /// Reports the hits that a jet proves within these rays' brackets, and returns the others.
    #[inline(always)]
    fn prove<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        intake: &mut Intake,
        (rays, brackets): (&[u32], &Brackets),
        answers: &mut Answers,
    ) -> (Vec<u32>, Brackets) {
        let mut report = Report::new(self.surface, answers);
        let (horner, mut roots) = (Horner::new(self.dense), Roots::new(zero, self));
        for part in packets(rays.len(), V::LEN) {
            let Bracket { lo, hi } = brackets.packet(zero, part.start);
            let (packet, live) = intake.packet(zero, &rays[part]);
            let chord = Chord {
                // Exact, since the ends are on a lattice.
                center: (lo + hi) * 0.5,
                radius: (hi - lo) * 0.5,
                ..Chord::whole(&packet, &self.cube.course(single, &packet))
            };
            roots.add(chord.root(home_in(&horner, &chord, live), [lo, hi]), live);
            roots.prove(&mut report);
        }
        let bracket = |ray| {
            let at = rays.binary_search(ray).expect("rays in their order");
            let (lo, hi) = (brackets.lo[at], brackets.hi[at]);
            Bracket { lo, hi }
        };
        let unproven = Brackets::of(report.rest.iter().map(bracket));
        (report.rest, unproven)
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
