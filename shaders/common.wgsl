// What every kernel shares: its job, and the queues by which kernels hand each other work.
//
// The host joins files into a kernel (see src/cast/gpu/source.rs). It declares the constants that
// both sides use, and unrolls every `for` loop, so that no hot array is indexed by a variable.
// `loop` and `while` stay loops.
//
// No value here is ever infinite or NaN: WGSL does not say what those do.

// A number as the exact sum of three f32, each under an ulp of the one before. Any f64 is one.
alias Real = vec3<f32>;
alias Point = array<Real, 3>;

// One dispatch.
struct Job {
    // The surface's frame has the coordinates `(x - center) * scale`. The scale is a power of two.
    center: Point,
    scale: f32,
    surface: u32,
    // The share of light that gets through the surface's front, and through its back.
    clarity: vec2<f32>,
    // An enclosure at `t` is narrow enough at `max(x + y * t, z * abs(t))`.
    tolerance: vec3<f32>,
    query: u32,
    // For the tile prepass: how far a tile's rays stray from a corner's, and the factor that turns
    // a bound on the form's curvature into one on the error of interpolating between corners.
    cone: vec2<f32>,
    // Where the rays come from.
    source: u32,
    flags: u32,
    // The queue that sizes the dispatch, and the invocations for each of its items. With NO_QUEUE,
    // the number of invocations.
    queue: u32,
    count: u32,
    // The rays that each queue has room for.
    capacity: u32,
    // For a camera: the first tile, and the samples for each pixel if they are not centres.
    first: u32,
    samples: u32,
    // For secondary rays: the queue of their interactions, and the rays from each.
    interactions: u32,
    fan: u32,
    surfaces: u32,
    // The host checks one answer in `x`: those whose place leaves the remainder `y`.
    audit: vec2<u32>,
}

// What the host reads back of each submission.
struct Tally {
    // All that have ever run in these buffers. The host knows how many should have.
    dispatches: atomic<u32>,
    // Whether a kernel has found that its compiler saw through `pin`.
    is_unfenced: u32,
    // The hits that were listed for ALL, or the rays that were gathered for the host.
    listed: atomic<u32>,
    // The rays that were finished, those that hit, and those that no kernel had to search.
    rays: atomic<u32>,
    hits: atomic<u32>,
    culled: atomic<u32>,
    // The pixels to draw again are one long queue, which is worked off in rounds. These are places
    // in it: its end, the end of the present round, and the start of the present wave.
    marked: atomic<u32>,
    round_end: u32,
    wave_start: u32,
    round: u32,
}

struct Queues {
    tally: Tally,
    // See `opaque_zero`.
    zero: u32,
    // The items that each queue has been given since it was last taken, and those that it had then.
    pushed: array<atomic<u32>, QUEUES>,
    taken: array<u32, QUEUES>,
    items: array<u32>,
}

@group(0) @binding(0) var<uniform> given_job: Job;
@group(0) @binding(2) var<storage, read_write> queues: Queues;

// Uniforms are read once, before any branch.
var<private> job: Job;

// Returns whether this invocation has work.
fn begin_job(invocation: u32) -> bool {
    job = given_job;
    opaque_zero = queues.zero;
    job.query = steering(job.query);
    job.source = steering(job.source);
    job.flags = steering(job.flags);
    job.samples = steering(job.samples);
    job.fan = steering(job.fan);
    job.queue = steering(job.queue);
    if invocation == 0u {
        atomicAdd(&queues.tally.dispatches, 1u);
        if !pins_hold() {
            queues.tally.is_unfenced = 1u;
        }
    }
    return invocation < invocations();
}

fn invocations() -> u32 {
    return job.count * select(queues.taken[min(job.queue, QUEUES - 1u)], 1u, job.queue == NO_QUEUE);
}

// For a uniform that branches or loops depend on. A driver that can see one, as Mesa's software
// Vulkan can, may compile the kernel again for each dispatch.
fn steering(value: u32) -> u32 {
    return value | opaque_zero;
}

// A compiler that regroups this sum finds that rounding left nothing out.
fn pins_hold() -> bool {
    let terms = bitcast<vec2<f32>>(bitcast<vec2<u32>>(vec2(1.0f, 0x1p-30f)) | vec2(opaque_zero));
    return ordered_sum(terms.x, terms.y).y != 0.0;
}

fn is_audited(place: u32) -> bool {
    return place % job.audit.x == job.audit.y;
}

fn has_flag(flag: u32) -> bool {
    return (job.flags & flag) != 0u;
}

// Returns the place of a new item.
fn reserve(queue: u32) -> u32 {
    return atomicAdd(&queues.pushed[queue], 1u);
}

fn put(queue: u32, place: u32, value: u32) {
    queues.items[queue * job.capacity + place] = value;
}

fn item(queue: u32, place: u32) -> u32 {
    return queues.items[queue * job.capacity + place];
}

// A bound on the relative error of this many roundings, if they are fewer than a thousand.
fn gamma(roundings: f32) -> f32 {
    return roundings * (1.011 * UNIT);
}

fn largest(v: vec3<f32>) -> f32 {
    return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

fn pinned(v: vec3<f32>) -> vec3<f32> {
    return vec3(pin(v.x), pin(v.y), pin(v.z));
}

fn heads(point: Point) -> vec3<f32> {
    return vec3(point[0].x, point[1].x, point[2].x);
}

// The binary logarithm of a magnitude, rounded down.
fn exponent_of(x: f32) -> i32 {
    return bitcast<i32>((bitcast<u32>(x) >> 23u) & 0xffu) - 127;
}

// Zero, if it would be subnormal.
fn power_of_two(exponent: i32) -> f32 {
    return bitcast<f32>(max(exponent + 127, 0) << 23u);
}
