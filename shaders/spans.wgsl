// Spans of arbitrary rays, which the host has brought to the surface's frame.
//
// The twin of src/cast/cpu/spans.rs.

struct Span {
    point: vec3<f32>,
    slack: f32,
    direction: vec3<f32>,
    far_degree: i32,
    point_tail: vec3<f32>,
    // The range, in lattice steps.
    first: f32,
    direction_tail: vec3<f32>,
    last: f32,
}

// The points `point + s * direction`, in the surface's frame.
struct Ray {
    point: array<Number, 3>,
    direction: array<Number, 3>,
    // How far each coordinate may be from the true ray's, before any rounding in the kernel.
    slack: f32,
    // If this is not negative, the search is in `-1 / s`, and this bounds the degree on the line.
    far_degree: i32,
}

// A span takes four texels. A chord takes two, for its point and its direction: it runs from -1 to
// 1, and its slack is the job's.
fn span_of(index: u32) -> Span {
    let first = job.span_texels * index;
    let a = texel(first);
    let b = texel(first + 1u);
    if job.span_texels == 2u {
        opaque_zero = a.w >> 31u;
        let point = coordinates(a);
        let direction = coordinates(b);
        let end = 1.0 / LATTICE;
        return Span(point[0], job.slack, direction[0], -1, point[1], -end, direction[1], end);
    }
    let c = bitcast<vec4<f32>>(texel(first + 2u));
    let d = bitcast<vec4<f32>>(texel(first + 3u));
    opaque_zero = last_bit(c.w);
    let point = bitcast<vec4<f32>>(a);
    return Span(point.xyz, point.w, bitcast<vec3<f32>>(b.xyz), bitcast<i32>(b.w), c.xyz, c.w, d.xyz, d.w);
}

// The heads and tails of three multiples of 2^-40 in [-2, 2). Each has a word for its upper 32 bits,
// and ten bits of the last word.
fn coordinates(words: vec4<u32>) -> array<vec3<f32>, 2> {
    var parts: array<vec3<f32>, 2>;
    for (var axis = 0; axis < 3; axis++) {
        let lowest = ((words[axis] & 0xffu) << 10u) | ((words.w >> u32(10 * axis)) & 0x3ffu);
        let upper = f32(bitcast<i32>(words[axis]) >> 8u) * 0x1p-22f;
        let sum = ordered_sum(upper, f32(bitcast<i32>(lowest)) * 0x1p-40f);
        parts[0][axis] = sum.x;
        parts[1][axis] = sum.y;
    }
    return parts;
}

fn ray_of(index: u32) -> Ray {
    let span = span_of(index);
    var ray = Ray(array<Number, 3>(), array<Number, 3>(), span.slack, span.far_degree);
    for (var axis = 0; axis < 3; axis++) {
        ray.point[axis] = number(span.point[axis], span.point_tail[axis]);
        ray.direction[axis] = number(span.direction[axis], span.direction_tail[axis]);
    }
    return ray;
}

fn range_of(index: u32) -> vec2<f32> {
    let span = span_of(index);
    return vec2(span.first, span.last);
}

// The queued rays that each invocation of the second pass is sure to be able to take.
fn quota() -> u32 {
    return min(job.run, GREATEST_QUOTA);
}
