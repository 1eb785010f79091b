//! The rung for a [world](crate::world): one ray at a time, through cells, universes and lattices.
//!
//! A ray's roots cut it into stretches, on each of which every primitive has one sign. A sign flips at
//! each root of odd multiplicity, and a cell's program runs on those signs. No rounded point is ever
//! classified, so there is no epsilon, and no ray is lost.
//!
//! Each root is a [`Time`]: an enclosure from interval arithmetic, with what it is a root of. Only a
//! question that the enclosures leave open is put to exact arithmetic, and the walk then goes on in
//! floating point, as with the filtered predicates of Brönnimann, Burnikel and Pion, "Interval arithmetic
//! yields efficient dynamic filters for computational geometry".
//!
//! | files | job |
//! |---|---|
//! | [`frame`], [`time`] | the ray in each universe's coordinates; the order of two roots |
//! | [`roots`], [`general`], [`isolate`], [`normal`] | one primitive along the ray |
//! | [`sweep`], [`table`], [`gap`], [`lattice`] | the stretches through a universe, and through a lattice |
//! | [`crossings`], [`leaving`], [`track`] | the queries |

mod crossings;
mod frame;
mod gap;
mod general;
mod isolate;
mod lattice;
mod leaving;
mod normal;
mod roots;
mod sweep;
mod table;
mod time;
mod track;

use std::cell::Cell;

use fearless_simd::Level;

use self::frame::Frame;
use self::roots::Event;
use self::sweep::Presence;
use self::time::Time;
use super::answers::Answers;
use super::query::Query;
use super::queue::Queue;
use super::ray::Ray;
use super::rung::Rung;
use super::stats::Tier;
use crate::algebra::{Algebraic, Signs, Watch};
use crate::float::Interval;
use crate::world::World;
use crate::{Boundary, Hit};

/// The most elements of lattices and cells that one ray may cross.
const MOST_STEPS: usize = 1 << 22;
/// A root that is known exactly counts as so many, since it is kept until the ray ends.
const EXACT_STEPS: usize = 8;
pub(super) const TOO_LONG: &str =
    "it crosses over the limit of 4194304 cells and lattice elements; give it a tmax";

/// Why a walk ends before its window does.
enum Stop {
    /// The query has its answer.
    Done,
    Boundary,
    TooLong,
}

type Flow = Result<(), Stop>;

/// The rung for all the surfaces at once. It stops only at a ray that is [too long](TOO_LONG).
pub(super) struct Walk<'a> {
    pub world: &'a World,
    /// The instruction set for vector lanes; `None` for exact arithmetic alone.
    pub level: Option<Level>,
    pub query: Query,
    /// An enclosure at `t` is narrow enough at `tolerance[0] + t * tolerance[1]`.
    pub tolerance: [f64; 2],
    /// Asked before each ray.
    pub watch: Watch<'a>,
}

impl Rung for Walk<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let mut walker = Walker::new(self.world, self.level, self.tolerance);
        for place in 0..queue.len() {
            let (ray, index) = (queue.ray(place), queue.index(place));
            if walker.is_due() && self.watch.check().is_err() {
                break;
            } else if ray.defect().is_none() {
                // A camera's ray that is beyond `f64` counts as a miss.
                let flow = walker.cast(&ray, self.query, |hit| answers.keep(index, hit));
                answers.tiers[index].raise(walker.tier);
                if flow.is_err() {
                    return queue.select(place..queue.len());
                }
            }
        }
        queue.select([])
    }
}

/// The state of one ray's walk.
pub(super) struct Walker<'a> {
    world: &'a World,
    level: Option<Level>,
    tolerance: [f64; 2],
    ray: Ray,
    /// The most that the ray has needed.
    pub tier: Tier,
    steps: usize,
    /// The work since the caller last looked whether to go on.
    unwatched: usize,
    /// The frames below this are kept, for times that outlive their universe's visit.
    floor: usize,
    /// How many of the universes that it is in have an overlap here.
    overlaps: usize,
    /// Whether it has been found to lie in a primitive or in a wall.
    is_on_a_face: bool,
    /// The boundary at which it has stopped, if it has.
    ending: Option<(Boundary, Time)>,
    room: Room,
}

/// Memory that serves ray after ray. Most of it is stacks, with a part for each universe being visited.
#[derive(Default)]
struct Room {
    frames: Vec<Frame>,
    events: Vec<Event>,
    /// The cells whose boxes the ray meets.
    candidates: Vec<u32>,
    nodes: Vec<(f64, u32)>,
    /// The times that are known exactly.
    exact: Vec<Algebraic>,
    coefficients: Vec<Interval>,
    crossings: Vec<crossings::Crossing>,
    hits: Vec<Hit>,
    /// By primitive and by cell. No universe is inside itself, so one of each will do.
    signs: Vec<Signs>,
    presences: Vec<Presence>,
}

thread_local! {
    /// A large world's would take longer to clear than a ray takes.
    static ROOM: Cell<Room> = Cell::default();
}

impl<'a> Walker<'a> {
    pub(super) fn new(world: &'a World, level: Option<Level>, tolerance: [f64; 2]) -> Self {
        let mut room = ROOM.take();
        (room.signs).resize(room.signs.len().max(world.primitives.len()), Signs::ZERO);
        (room.presences).resize(room.presences.len().max(world.cells.len()), Presence::Away);
        Self {
            world,
            level,
            tolerance,
            ray: Ray::new([0.0; 3], [0.0; 3]),
            tier: Tier::Double,
            steps: 0,
            unwatched: usize::MAX,
            floor: 0,
            overlaps: 0,
            is_on_a_face: false,
            ending: None,
            room,
        }
    }

    /// Whether enough has been done to ask again if the work is cancelled.
    #[inline]
    pub(super) fn is_due(&mut self) -> bool {
        const QUIET_STEPS: usize = 1 << 14;
        self.unwatched = self.unwatched.saturating_add(1 + self.steps);
        let is_due = self.unwatched > QUIET_STEPS || self.tier == Tier::Exact;
        self.unwatched *= usize::from(!is_due);
        is_due
    }

    /// Starts on a ray, and returns its range.
    #[inline]
    fn begin(&mut self, ray: &Ray) -> [Time; 2] {
        let Room {
            frames,
            events,
            nodes,
            exact,
            crossings,
            ..
        } = &mut self.room;
        frames.clear();
        events.clear();
        nodes.clear();
        exact.clear();
        crossings.clear();
        frames.push(Frame::of(ray));
        (
            self.ray,
            self.steps,
            self.floor,
            self.overlaps,
            self.is_on_a_face,
        ) = (*ray, 0, 0, 0, false);
        self.tier = if self.level.is_some() {
            Tier::Double
        } else {
            Tier::Exact
        };
        [Time::at(ray.tmin), Time::at(ray.tmax)]
    }

    /// Ends a track at a boundary.
    #[inline]
    fn end_at(&mut self, kind: Boundary, time: Time) -> Flow {
        self.keep_frames();
        self.ending = Some((kind, time));
        Err(Stop::Boundary)
    }

    #[inline]
    fn step(&mut self, count: usize) -> Flow {
        self.steps += count;
        if self.steps + EXACT_STEPS * self.room.exact.len() > MOST_STEPS {
            Err(Stop::TooLong)
        } else {
            Ok(())
        }
    }
}

impl Drop for Walker<'_> {
    fn drop(&mut self) {
        // A walk that was cut short has left cells marked.
        if !std::thread::panicking() {
            ROOM.set(std::mem::take(&mut self.room));
        }
    }
}
