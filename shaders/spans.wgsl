// A source of rays: spans of arbitrary rays, which the host has brought to the surface's frame.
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

const IS_CAMERA = false;

fn span_of(index: u32) -> Span {
    let a = bitcast<vec4<f32>>(texel(4u * index));
    let b = texel(4u * index + 1u);
    let c = bitcast<vec4<f32>>(texel(4u * index + 2u));
    let d = bitcast<vec4<f32>>(texel(4u * index + 3u));
    return Span(a.xyz, a.w, bitcast<vec3<f32>>(b.xyz), bitcast<i32>(b.w), c.xyz, c.w, d.xyz, d.w);
}

fn ray_of(index: u32) -> Ray {
    let span = span_of(index);
    opaque_zero = last_bit(span.first);
    var ray = Ray(array<Number, 3>(), array<Number, 3>(), span.slack, span.far_degree);
    for (var axis = 0; axis < 3; axis++) {
        ray.point[axis] = number(span.point[axis], span.point_tail[axis]);
        ray.direction[axis] = number(span.direction[axis], span.direction_tail[axis]);
    }
    return ray;
}

fn range_of(ray: Ray, index: u32) -> vec2<f32> {
    let span = span_of(index);
    return vec2(span.first, span.last);
}
