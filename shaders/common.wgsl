// What every kernel shares: its buffers, and the record that it writes for each ray.
//
// The host joins these files into one kernel (see src/cast/gpu/source.rs). It declares the
// constants that depend on the surface, such as DEGREE, and unrolls every `for` loop, so that no
// array is indexed by a variable. `loop` and `while` stay loops.
//
// No value here is ever infinite or NaN: WGSL does not say what those do.

const TERMS = DEGREE + 1;

// Lowest power first.
alias Polynomial = array<f32, TERMS>;

// One submission.
struct Job {
    // For camera rays: a base, and the change for each column and each row of offset.
    point: array<vec4<f32>, 3>,
    direction: array<vec4<f32>, 3>,
    // Their bracket at `s` is narrow enough at `tolerance.x + s * tolerance.y` lattice steps.
    tolerance: vec2<f32>,
    slack: f32,
    // The least half-width of a bracket, in lattice steps.
    grain: f32,
    // The side of a patch of camera rays is two to this power.
    side_bits: u32,
    count: u32,
    // Marks this submission's records, so that the host cannot take old ones for new.
    stamp: u32,
    // The rays for each invocation of a first pass, and how many of those claim their own.
    run: u32,
    claimants: u32,
    // The host's, if invocations claim their rays; otherwise 0.
    cores: u32,
    // The size of each span in the input.
    span_texels: u32,
}

// One surface, in its own frame. The roots that count lie in both the box and the ball.
struct Shape {
    low: vec3<f32>,
    ball_radius: f32,
    high: vec3<f32>,
    ball_center: vec3<f32>,
    // The coefficients of a bound on the form's slope, lowest power first.
    steepness: array<vec4<f32>, 5>,
}

// The rays that the first pass leaves to the second.
struct Queue {
    workgroups: atomic<u32>,
    count: atomic<u32>,
    // What the invocations of each pass have claimed.
    tickets: atomic<u32>,
    resumed: atomic<u32>,
    // The rays' indices.
    rays: array<u32>,
}

@group(0) @binding(0) var<uniform> given_job: Job;
@group(0) @binding(1) var<uniform> given_shape: Shape;
@group(0) @binding(2) var<storage, read_write> records: array<vec2<u32>>;
@group(0) @binding(3) var<storage, read_write> queue: Queue;
// Spans, or patches and any local forms, row by row.
@group(0) @binding(5) var input: texture_storage_2d<rgba32uint, read>;

// Copies of the uniforms. Mesa reads a uniform a lane at a time, once it is in a branch or a loop.
var<private> job: Job;
var<private> shape: Shape;

fn read_uniforms() {
    job = given_job;
    shape = given_shape;
}

// Positions along a line are counted in lattice steps. They are whole numbers under 2^24, so their
// sums and halves are exact, in whatever order a compiler takes them.
struct Found {
    status: u32,
    // No root lies before this.
    start: f32,
    // For a hit, exactly one root lies from `start` to here. Otherwise, the end of the range.
    end: f32,
}

// A status of 0 is a record that was never written.
const MISS = 1u;
const HIT = 2u;
const UNDECIDED = 3u;

// Four words of the input. One that is not a float must not be read as one, or it could be NaN.
fn texel(index: u32) -> vec4<u32> {
    return textureLoad(input, vec2(index % INPUT_ROW, index / INPUT_ROW));
}

fn write_record(index: u32, found: Found) {
    let ends = vec2<u32>(vec2(found.start, found.end) + RECORD_BIAS);
    records[index] = ends | (vec2(found.status, job.stamp) << vec2(24u));
}

fn read_record(index: u32) -> Found {
    let record = records[index];
    let ends = vec2<f32>(record & vec2(0xffffffu)) - RECORD_BIAS;
    return Found(record.x >> 24u, ends.x, ends.y);
}

// A bound on the relative error of this many roundings, if they are fewer than a thousand.
fn gamma(roundings: f32) -> f32 {
    return roundings * (1.011 * UNIT);
}

// Zero, for a position in lattice steps.
fn last_bit(position: f32) -> u32 {
    return bitcast<u32>(position) & 1u;
}

fn largest(v: vec3<f32>) -> f32 {
    return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

fn values(vector: array<Number, 3>) -> vec3<f32> {
    return vec3(vector[0].x, vector[1].x, vector[2].x);
}

// A bound on the error of each coordinate of a vector that was made in the kernel.
fn beam_error(vector: array<Number, 3>) -> f32 {
    return max(max(vector[0].y, vector[1].y), vector[2].y) * (BEAM_ROUNDINGS * 1.011 * NUMBER_UNIT);
}
