// Places along the ray and their order, and the frames that the ray is in.
//
// The twin of src/cast/walk/time.rs and frame.rs. What those put to exact arithmetic loses the ray here.

struct Time {
    t: Wide,
    // For a level whose place is a whole number of grains, that number. For another wall, its index.
    grains: vec2<u32>,
    // For such a level, its axis. Otherwise a number that only copies of the same surface have, or NO_KIN.
    kin: u32,
    // The deepest frame whose step keeps it from being compared with its kin in the frames before.
    base: u32,
    // The row of its primitive or, if it `is_wall`, of its family of walls; and the depth of its frame.
    source: u32,
    depth: u32,
    is_wall: bool,
    // Whether its source is positive just after it.
    rises: bool,
}

struct Frame {
    line: Track,
    // The end of its parent's present stretch.
    limit: Time,
    // Its origin in grains.
    grains: array<vec2<u32>, 3>,
    // For each axis, the depth of the last step that was no whole number of grains, and that moved at all.
    off_grain: vec3<u32>,
    moved: vec3<u32>,
    // The rows of its universe or lattice, and of the matrix of its own step, or 0.
    node: u32,
    turn: u32,
    // No other frame of this ray has it.
    serial: u32,
    // Whether its present stretch ends at the limit.
    is_last: bool,
    // The cell that holds that stretch, if a boundary of that cell ends it; otherwise 0.
    bounded: u32,
}

// The ray is in `here`, which is at this depth. `frames` has those before it.
var<private> here: Frame;
var<private> depth: u32;
var<private> frames: array<Frame, DEPTHS>;
var<private> serials: u32;

// Roots are nearer than this. FAR stands for an end of the range that is beyond them all.
const FURTHEST_ROOT = 0x1p59f;

fn time_at(t: Wide) -> Time {
    var time: Time;
    time.t = t;
    time.kin = NO_KIN;
    return time;
}

fn never() -> Time {
    return time_at(doubled(ONE, 70));
}

fn deepest(depths: vec3<u32>, axes: u32) -> u32 {
    let own = select(vec3(0u), depths, has_axes(axes));
    return max(max(own.x, own.y), own.z);
}

// A root in the present frame, of a source on these axes.
fn root_at(t: Wide, rises: bool, kin: u32, axes: u32, grains: vec2<u32>) -> Time {
    var time = Time(t, grains, kin, deepest(here.moved, axes), 0u, depth, false, rises);
    is_lost |= most(t, 0) > FURTHEST_ROOT;
    for (var axis = 0; axis < 3; axis++) {
        if kin == axis {
            // Two levels that are within their radii of each other are then under 2^63 grains apart.
            let speed = here.line.direction[axis];
            time.kin = select(NO_KIN, kin, doubt(t, magnitude(speed)) < 0.06 * GRAIN_REACH);
            time.grains = long_plus(grains, here.grains[axis]);
            time.base = here.off_grain[axis];
        }
    }
    return time;
}

// -1, 0 or 1.
fn order(a: Time, b: Time) -> i32 {
    let apart = sign_of(sub(a.t, b.t));
    is_lost |= (apart == 0) & ((a.kin != b.kin) | (a.kin == NO_KIN) | (a.base != b.base) | (a.rises != b.rises));
    let gap = long_plus(a.grains, long_negated(b.grains));
    let side = select(bitcast<i32>(sign_mask(gap.y) | 1u), 0, (gap.x | gap.y) == 0u);
    return select(apart, select(-side, side, a.rises), apart == 0);
}

// Bounds on a time, which are FAR or beyond where it is.
fn ends_of(time: Time) -> vec2<f32> {
    let t = rough(time.t, 0);
    let reach = doubt(time.t, 0) + gamma(4.0) * most(time.t, 0) + ROUGH_UNDERFLOW;
    return vec2(t - reach, t + reach);
}

// Goes on to a frame that is the same as the present one so far.
fn push(node: u32, limit: Time) {
    is_lost |= depth + 1u >= DEPTHS;
    frames[depth] = here;
    depth = min(depth + 1u, DEPTHS - 1u);
    serials++;
    here.serial = serials;
    here.node = node;
    here.limit = limit;
    here.turn = 0u;
    here.bounded = 0u;
}

fn pop() {
    depth--;
    here = frames[depth];
}

// Moves the present frame's origin by a multiple of the position at this row.
fn shift(position: u32, count: i32) {
    let low = world[position + 3u];
    let high = world[position + 4u];
    let moves = has_axes(select(high.w, 0u, count == 0));
    for (var axis = 0; axis < 3; axis++) {
        if moves[axis] {
            here.line.origin[axis] = sub(here.line.origin[axis], mul(world[position + axis], wide(f32(count))));
            here.grains[axis] = long_plus(here.grains[axis], long_times(vec2(low[axis], high[axis]), count));
        }
    }
    here.moved = select(here.moved, vec3(depth), moves);
    here.off_grain = select(here.off_grain, vec3(depth), moves & !has_axes(low.w));
}

fn turn(matrix: u32) {
    here.line = Track(turned(matrix, here.line.origin, false), turned(matrix, here.line.direction, false));
    here.turn = matrix;
    here.moved = vec3(depth);
    here.off_grain = vec3(depth);
}
