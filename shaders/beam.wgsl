// A camera's rays, which the kernel makes itself.
//
// The twin of src/cast/cpu/camera.rs and chord.rs.

// Which patch holds this ray.
fn patch_index(index: u32) -> u32 {
    return index >> (2u * job.side_bits);
}

// The ray's column and row in its patch.
fn within_patch(index: u32) -> vec2<f32> {
    return vec2<f32>(vec2(index, index >> job.side_bits) & vec2((1u << job.side_bits) - 1u));
}

// What is left to search from `start` on, in lattice steps; reversed if there is nothing. The ray is
// this far across and down the picture from the beam's reference.
fn range_from(offset: vec2<f32>, start: f32) -> vec2<f32> {
    let point = interpolate(job.point, offset);
    let direction = interpolate(job.direction, offset);
    let slack = job.slack + beam_error(point) + beam_error(direction);
    let inside = chord(values(point), values(direction), slack);
    let ends = clamp(inside, vec2(-2.0), vec2(2.0)) * (1.0 / LATTICE);
    return vec2(max(floor(ends.x), start), min(ceil(ends.y), 1.0 / LATTICE));
}

fn interpolate(terms: array<vec4<f32>, 3>, offset: vec2<f32>) -> array<Number, 3> {
    let across = number(offset.x, 0.0);
    let down = number(offset.y, 0.0);
    var vector: array<Number, 3>;
    for (var axis = 0; axis < 3; axis++) {
        let change = two_products(number(terms[1][axis], 0.0), across, number(terms[2][axis], 0.0), down);
        vector[axis] = plus(number(terms[0][axis], 0.0), change);
    }
    return vector;
}

// A range of the line's parameter that holds every point of the true ray within the shape.
//
// Each end is exact for a shape that rounding has moved a little, so the shape is grown first by
// more than that. This rests on the accuracy that WGSL promises for `/` and `sqrt`.
fn chord(point: vec3<f32>, direction: vec3<f32>, slack: f32) -> vec2<f32> {
    let size = largest(point) + max(largest(shape.low), largest(shape.high));
    let margin = size * gamma(16.0) + slack * 2.0;
    let speed = max(abs(direction), vec3(largest(direction) * UNIT));
    let pace = select(vec3(1.0), vec3(-1.0), direction < vec3(0.0)) / speed;
    let at_low = (shape.low - margin - point) * pace;
    let at_high = (shape.high + margin - point) * pace;
    let enter = min(at_low, at_high);
    let leave = max(at_low, at_high);
    let ends = vec2(max(max(enter.x, enter.y), enter.z), min(min(leave.x, leave.y), leave.z));

    let ball_size = size + largest(shape.ball_center) + shape.ball_radius;
    let radius = shape.ball_radius + ball_size * gamma(64.0) + slack * 2.0;
    let offset = point - shape.ball_center;
    let ball_pace = 1.0 / dot(direction, direction);
    let middle = -dot(offset, direction) * ball_pace;
    let nearest = offset + middle * direction;
    let room = radius * radius - dot(nearest, nearest);
    let half = sqrt(max(room * ball_pace, UNDERFLOW));
    return vec2(max(ends.x, middle - half), select(min(ends.y, middle + half), -2.0, room < 0.0));
}
