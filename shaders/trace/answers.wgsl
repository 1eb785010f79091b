// What is known of each ray so far, over all the surfaces.
//
// A ray's status has the flags MET, SEARCHED and UNDECIDED, and a count of debts: one for each piece
// of its work that has been queued and not finished. So a ray that a pass gives up, or never gets
// to, is undecided without a word from anyone.

struct Hit {
    // The unit gradient.
    normal: vec3<f32>,
    // The root is within this of `t.x + t.y`.
    radius: f32,
    // For TRANSMITTANCE, `t.x` is the share of light that gets through.
    t: vec2<f32>,
    surface: u32,
    ray: u32,
}

@group(0) @binding(4) var<storage, read_write> statuses: array<atomic<u32>>;
// One for each ray; for ALL, a list in no order.
@group(0) @binding(5) var<storage, read_write> hits: array<Hit>;

// The parts of a shorter gradient could have underflowed.
const LEAST_GRADIENT = 0x1p-100f;

fn status_of(ray: u32) -> u32 {
    return atomicLoad(&statuses[ray]);
}

fn is_decided(status: u32) -> bool {
    return (status & (UNDECIDED | DEBTS)) == 0u;
}

// Whether a ray's answer to ANY is known, as it is from its first hit on.
fn is_any_decided(status: u32) -> bool {
    return is_decided(status) | ((status & (MET | UNDECIDED)) == MET);
}

fn unit(v: vec3<f32>) -> vec3<f32> {
    let scale = power_of_two(-exponent_of(max(largest(v), LEAST_GRADIENT)));
    let scaled = pinned(v * scale);
    return scaled / sqrt(max(dot(scaled, scaled), LEAST_GRADIENT));
}

fn tolerance_at(t: f32) -> f32 {
    return max(job.tolerance.x + job.tolerance.y * t, job.tolerance.z * abs(t));
}

// It leaves the host room to round the enclosure outward to f64.
fn is_narrow(hit: Hit) -> bool {
    let t = pin(hit.t.x + hit.t.y);
    return 2.0 * hit.radius + 0x1p-48f * abs(t) < tolerance_at(pin(t - hit.radius));
}

// Keeps a hit that is surely the ray's nearest yet, and returns the flags for its status. A near
// tie is left to the host.
fn offer(hit: Hit, status: u32) -> u32 {
    var gap = 1.0;
    var doubt = 0.0;
    if (status & MET) != 0u {
        let apart = hits[hit.ray].t - hit.t;
        let parts = vec2(pin(apart.x), pin(apart.y));
        gap = parts.x + parts.y;
        doubt = 1.01 * (hits[hit.ray].radius + hit.radius) + gamma(3.0) * (abs(parts.x) + abs(parts.y)) + UNDERFLOW;
    }
    if gap > doubt {
        hits[hit.ray] = hit;
    }
    return select(MET | UNDECIDED, MET, abs(gap) > doubt);
}
