// Rays, from each of their sources. Every pass gets the same ray again from its index.

// The points `origin + t * direction`. A camera's origin and direction also change with the offset.
struct Ray {
    origin: Point,
    direction: Point,
    offset: vec2<f32>,
    // Each end is right to a rounding. FAR stands for any greater number.
    range: vec2<f32>,
    // How far each coordinate may be from the true ray's, and how much further for each unit of `t`.
    slack: f32,
    drift: f32,
    // Whether it may leave the job's surface, and whether that depends on which is nearest.
    leaves: bool,
    leaves_nearest: bool,
    // What it leaves, as a code.
    leaving: u32,
    // Whether its numbers are all moderate. If not, they are nonsense.
    is_sound: bool,
}

// Where a camera's sample last met a surface, and the light that it has gathered so far.
struct Interaction {
    head: vec3<f32>,
    surface: u32,
    tail: vec3<f32>,
    // Twice the surface, and one more for its back.
    material: u32,
    // On the side of the eye.
    normal: vec3<f32>,
    // The share of what lies behind that still shows.
    clarity: f32,
    eye: vec3<f32>,
    is_undecided: u32,
    light: vec3<f32>,
    // Its rays, those that hit, and those that were culled.
    counts: vec3<u32>,
}

// The caller's rays, a picture's secondary rays, or the tile prepass's corners and the queued tiles in turn.
@group(0) @binding(6) var<storage, read_write> rays: array<vec4<u32>>;
@group(0) @binding(7) var<storage, read_write> interactions: array<Interaction>;

// A coordinate must be zero or have an exponent within this, so that none of its parts underflows.
const MODERATE = 60;
const FAR = 0x1p60f;

const EMPTY = vec2(1.0, 0.0);

// Whether this is the job's query. A kernel for one source has no code for those that it never asks.
fn asks(query: u32) -> bool {
    let is_possible = ((query != ALL) | (source() == DOUBLES)) & ((query != TRANSMITTANCE) | (source() == SECONDARY));
    return select(is_possible & (job.query == query), query == FIRST, source() == CAMERA);
}

// Whether a hit need only be good enough to shade with, or to give out in f32.
fn is_coarse() -> bool {
    return source() != DOUBLES;
}

fn corner_at(place: u32) -> u32 {
    return 2u * place;
}

fn queued_tile_at(place: u32) -> u32 {
    return 2u * place + 1u;
}

fn ray_of(index: u32) -> Ray {
    var ray: Ray;
    if source() == CAMERA {
        let pixel = pixel_of(index);
        ray = camera_ray(offset_of(index, pixel));
        ray.range = select(EMPTY, ray.range, all(pixel < view.size));
    } else if source() == SECONDARY {
        ray = secondary_ray(index);
    } else if source() == DOUBLES {
        ray = ray_of_doubles(index);
    } else {
        ray = ray_of_singles(index);
    }
    return ray;
}

fn camera_ray(offset: vec2<f32>) -> Ray {
    return Ray(Point(), view.direction, offset, vec2(view.start, FAR), view.slack, view.drift, false, false, 0u, true);
}

fn interaction_of(index: u32) -> u32 {
    return item(job.interactions, index / job.fan);
}

// It is stored as a unit direction and a length, which is negative if the ray is not wanted.
fn secondary_ray(index: u32) -> Ray {
    let stored = bitcast<vec4<f32>>(rays[index]);
    let start = interaction_of(index);
    let head = interactions[start].head;
    let tail = interactions[start].tail;
    var ray: Ray;
    for (var axis = 0; axis < 3; axis++) {
        ray.origin[axis] = Real(head[axis], tail[axis], 0.0);
        ray.direction[axis] = Real(stored[axis], 0.0, 0.0);
    }
    ray.range = vec2(0.0, stored.w);
    ray.slack = view.slack;
    ray.leaving = NAMED + interactions[start].surface;
    ray.leaves = ray.leaving == NAMED + job.surface;
    ray.is_sound = true;
    return ray;
}

// Six f64, two f32 for the range, and the flags.
fn ray_of_doubles(index: u32) -> Ray {
    let words = array(rays[4u * index], rays[4u * index + 1u], rays[4u * index + 2u]);
    let rest = rays[4u * index + 3u];
    let numbers = array(words[0].xy, words[0].zw, words[1].xy, words[1].zw, words[2].xy, words[2].zw);
    var ray = ray_within(rest.xy, rest.z);
    for (var axis = 0; axis < 3; axis++) {
        ray.origin[axis] = real_of_double(numbers[axis], &ray);
        ray.direction[axis] = real_of_double(numbers[axis + 3], &ray);
    }
    ray.is_sound &= largest(heads(ray.direction)) > 0.0;
    return ray;
}

// The layout that docs/devices.md gives.
fn ray_of_singles(index: u32) -> Ray {
    let origin = rays[3u * index];
    let direction = rays[3u * index + 1u];
    var ray = ray_within(vec2(origin.w, direction.w), rays[3u * index + 2u].x);
    for (var axis = 0; axis < 3; axis++) {
        ray.origin[axis] = real_of_single(origin[axis], &ray);
        ray.direction[axis] = real_of_single(direction[axis], &ray);
    }
    return ray;
}

// The ends stay bits until they are known to be finite.
fn ray_within(ends: vec2<u32>, leaving: u32) -> Ray {
    let sizes = ends & vec2(0x7fffffffu);
    var ray: Ray;
    ray.range = bitcast<vec2<f32>>((ends ^ sizes) | min(sizes, vec2(bitcast<u32>(FAR))));
    ray.leaving = leaving;
    ray.leaves_nearest = leaving == NEAREST;
    ray.leaves = ray.leaves_nearest | (leaving == NAMED + job.surface);
    ray.is_sound = all(sizes <= vec2(0x7f800000u)) & (leaving < NAMED + job.surfaces);
    return ray;
}

fn real_of_single(bits: u32, ray: ptr<function, Ray>) -> Real {
    let is_moderate = abs(bitcast<i32>((bits >> 23u) & 0xffu) - 127) <= MODERATE;
    (*ray).is_sound &= is_moderate | ((bits << 1u) == 0u);
    return Real(bitcast<f32>(select(0u, bits, is_moderate)), 0.0, 0.0);
}

// The low word comes first. The parts have 24, 24 and 5 bits.
fn real_of_double(bits: vec2<u32>, ray: ptr<function, Ray>) -> Real {
    let exponent = bitcast<i32>((bits.y >> 20u) & 0x7ffu) - 1023;
    let is_moderate = abs(exponent) <= MODERATE;
    (*ray).is_sound &= is_moderate | ((bits.x | (bits.y << 1u)) == 0u);
    let sign = select(1.0, -1.0, (bits.y >> 31u) == 1u);
    let ulp = sign * power_of_two(select(-127, exponent - 52, is_moderate));
    let upper = 0x800000u | ((bits.y & 0xfffffu) << 3u) | (bits.x >> 29u);
    let parts = vec3<f32>(vec3(upper, (bits.x >> 5u) & 0xffffffu, bits.x & 31u));
    return parts * vec3(0x1p29f, 32.0, 1.0) * ulp;
}
