//! The bytes and the codes that pass between the host and the kernels. The files in `shaders/`
//! describe each field; a test checks that the two sides agree.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use crate::cast::ray::Ray;
use crate::float::power_of_two;

/// Defines constants, and `CODES`, from which a kernel's text gets the same.
macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: u32 = $value;)*
        pub(super) const CODES: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
    };
}

codes! {
    WORKGROUP = TILE * TILE;
    /// The third pass's, whose invocations need up to 2 KiB of the workgroup's memory each.
    SMALL_WORKGROUP = 8;
    /// The side of a tile of a picture, in pixels.
    TILE = 8;

    // Where rays come from: a camera, a picture's interactions, the host's arrays in `f64`, or the
    // caller's own buffer in `f32`.
    CAMERA = 0;
    SECONDARY = 1;
    DOUBLES = 2;
    SINGLES = 3;

    // The queries. The last multiplies what each root lets through.
    FIRST = 0;
    ALL = 1;
    ANY = 2;
    TRANSMITTANCE = 3;

    // The queues. There are two of interactions, for one layer and the next.
    SECOND_PASS = 0;
    THIRD_PASS = 1;
    ROOTS = 2;
    INTERACTIONS = 3;
    PIXELS = 5;
    TILES = 6;
    QUEUES = 7;
    NO_QUEUE = QUEUES;

    /// A job's flag: what has been pushed on its queue becomes the work in hand.
    TAKES_QUEUE = 1;
    /// The statuses are from an earlier pass over the same rays.
    CONTINUES = 2;
    /// The status of a leaving ray says which surface it leaves.
    WAS_SURVEYED = 4;
    /// The surface has no point within its bounds.
    IS_NOWHERE = 8;
    /// No passes were recorded for what these rays meet.
    IS_PAST_LAST_LAYER = 16;
    /// Nor for what the first pass leaves.
    IS_BRIEF = 32;

    /// Tracks that pause are counted.
    IS_LAST_ROUND = 128;

    // What a ray leaves, if not 0: the nearest surface, or the one with this much less than its code.
    NEAREST = 1;
    NAMED = 2;

    // A ray's status.
    MET = 1;
    SEARCHED = 2;
    UNDECIDED = 4;
    DEBT = 8;
    DEBTS = LEFT_SURFACE - DEBT;
    LEFT_SURFACE = 1 << 20;

    // What the tile prepass found at a corner.
    POSITIVE = 1;
    NEGATIVE = 2;
    OUTSIDE = 4;

    /// The places of a pixel's samples are multiples of one over this.
    PLACES = 1024;
    /// In place of a plane's start.
    ABSENT = u32::MAX;

    // A hit in the caller's own buffer.
    KIND_MISS = 0;
    KIND_HIT = 1;
    KIND_UNDECIDED = 3;

    // In a world's tables: the kinds of form, of cell and of what fills one.
    LINEAR = 0;
    ROUND = 1;
    GENERAL = 2;
    BEYOND = 3;
    ZEROS = 0;
    SOLID = 1;
    FILLED = 2;
    UNIVERSE = 0;
    LATTICE_NODE = 1;
    // The rows of some records.
    CELL_ROWS = 3;
    WALL_ROWS = 6;
    POSITION_ROWS = 5;
    // The ends of a program, and the flags of a test beside its signs.
    FAILS = 0;
    HOLDS = 1;
    IS_FACTOR = 8;
    IS_BOUNDARY = 16;
    /// Marks a child in a BVH that is a cell.
    LEAF = crate::world::LEAF;
    NO_KIN = u32::MAX;
    NO_SURFACE = u32::MAX;
    GAP = u32::MAX - 1;
    /// The work after which a track pauses, and after which any ray is left to the host.
    PAUSING_WORK = 1 << 14;
    MOST_WORK = 1 << 18;
}

/// As many as a status can tell apart.
pub(super) const MOST_SURFACES: usize = (u32::MAX / LEFT_SURFACE) as usize;

/// The bytes of what only kernels read and write.
pub(super) const SPAN_BYTES: usize = 28;
pub(super) const INTERACTION_BYTES: usize = 96;

/// In a range, this stands for infinity.
pub(super) const FAR: f64 = power_of_two(60);

/// Three numbers, each the sum of three `f32` and followed by padding.
pub(super) type Point = [[f32; 4]; 3];

/// Exact, unless a part overflows or underflows.
pub(super) fn point(vector: DVec3) -> Point {
    vector.to_array().map(|mut rest| {
        [0; 4].map(|_| {
            let part = rest as f32;
            rest -= f64::from(part);
            part
        })
    })
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Job {
    pub center: Point,
    pub scale: f32,
    pub surface: u32,
    pub clarity: [f32; 2],
    pub tolerance: [f32; 3],
    pub query: u32,
    pub cone: [f32; 2],
    pub source: u32,
    pub flags: u32,
    pub queue: u32,
    pub count: u32,
    pub capacity: u32,
    pub first: u32,
    pub samples: u32,
    pub interactions: u32,
    pub fan: u32,
    pub surfaces: u32,
    pub audit: [u32; 2],
    pub padding: [u32; 2],
}

impl Job {
    /// For this many invocations, in the world's own frame.
    pub(super) fn of(count: usize) -> Self {
        Self {
            scale: 1.0,
            audit: Sampling::NONE.into(),
            queue: NO_QUEUE,
            count: count as u32,
            ..Self::default()
        }
    }

    /// The same, for this many invocations for each item of a queue.
    pub(super) fn on(self, queue: u32, count: u32) -> Self {
        Self {
            queue,
            count,
            ..self
        }
    }

    pub(super) fn with(self, flags: u32) -> Self {
        let flags = self.flags | flags;
        Self { flags, ..self }
    }
}

/// The answers that the host checks: one in `stride`, from the place `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub stride: usize,
    pub first: usize,
}

impl Sampling {
    pub(crate) const ALL: Self = Self {
        stride: 1,
        first: 0,
    };
    pub(super) const NONE: Self = Self {
        stride: 1,
        first: 1,
    };

    pub(crate) fn places(self, count: usize) -> impl Iterator<Item = usize> {
        (self.first..count).step_by(self.stride)
    }
}

impl From<Sampling> for [u32; 2] {
    fn from(Sampling { stride, first }: Sampling) -> Self {
        [stride as u32, first as u32]
    }
}

/// The code for what a ray leaves.
#[inline]
pub(super) fn leaving(ray: &Ray) -> u32 {
    let named = ray
        .named_surface()
        .map(|index| NAMED.saturating_add(index as u32));
    named.unwrap_or(ray.leaving.into())
}

/// A job's tolerance: lower by far more than a kernel's rounding of it.
pub(super) fn tolerance(terms: [f64; 3]) -> [f32; 3] {
    let [constant, slope, relative] = terms.map(|term| 0.99 * term.min(FAR));
    let lowered = constant * (1.0 - power_of_two(-20));
    [lowered, slope, relative].map(|term| term as f32)
}

/// The start of the queues: `Tally`, and the counters that follow it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Header {
    pub dispatches: u32,
    pub is_unfenced: u32,
    pub listed: u32,
    pub rays: u32,
    pub hits: u32,
    pub culled: u32,
    pub marked: u32,
    pub round_end: u32,
    pub wave_start: u32,
    pub round: u32,
    pub zero: u32,
    pub pushed: [u32; QUEUES as usize],
    pub taken: [u32; QUEUES as usize],
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Shape {
    pub low: [f32; 3],
    pub degree: u32,
    pub high: [f32; 3],
    pub has_tails: u32,
    pub ball: [f32; 4],
    pub inner_low: [f32; 3],
    pub even_axes: u32,
    pub inner_high: [f32; 3],
    pub jet_operations: f32,
    pub inner_ball: [f32; 4],
    pub degrees: [u8; 8],
    pub line_operations: f32,
    pub most_jets: u32,
    pub most_lines: u32,
    pub padding: [u32; 3],
    pub steepness: [f32; 20],
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct View {
    pub origin_across: Point,
    pub origin_down: Point,
    pub direction_across: Point,
    pub direction_down: Point,
    pub direction: Point,
    pub reference: [f32; 2],
    pub size: [u32; 2],
    pub slack: f32,
    pub drift: f32,
    pub start: f32,
    pub marked: u32,
    pub places: u32,
    pub padding: [u32; 3],
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Scene {
    pub ambient: [f32; 3],
    pub lamps: u32,
    pub background: [f32; 4],
    pub casters: u32,
    pub distance: f32,
    pub is_cut: [u32; 2],
    pub top: u32,
    pub pixels: u32,
    pub colors: u32,
    pub alpha: u32,
    pub depth: u32,
    pub normals: u32,
    pub linear: u32,
    pub undecided: u32,
    pub claimed: u32,
    pub deferred: u32,
    pub padding: [u32; 2],
}

/// A ray of the source [`DOUBLES`].
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PackedRay {
    pub origin: [f64; 3],
    pub direction: [f64; 3],
    pub tmin: f32,
    pub tmax: f32,
    pub leaving: u32,
    pub padding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Hit {
    pub normal: [f32; 3],
    pub radius: f32,
    pub t: [f32; 2],
    pub surface: u32,
    pub ray: u32,
}
