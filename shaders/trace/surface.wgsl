// One surface, in its own frame.

struct Shape {
    // The roots that count lie in both this box and this ball, unless the surface has tails.
    low: vec3<f32>,
    degree: u32,
    high: vec3<f32>,
    has_tails: u32,
    ball: vec4<f32>,
    // A root counts if it is inside both of these.
    inner_low: vec3<f32>,
    // One bit for each axis on which the form has only even powers.
    even_axes: u32,
    inner_high: vec3<f32>,
    // The most fixed-point operations whose errors add up: at a point, and along a line.
    jet_operations: f32,
    inner_ball: vec4<f32>,
    // A byte for each set of axes on which a ray may move: the most that the degree can be there.
    degrees: vec2<u32>,
    line_operations: f32,
    // How often an invocation may evaluate the form in fixed point, at a point and along a line.
    most_jets: u32,
    most_lines: u32,
    // The coefficients of a bound on the form's slope, lowest power first.
    steepness: array<vec4<f32>, 5>,
}

struct Surface {
    shape: Shape,
    // Heads and tails in turn, in the order in which `along` and `value_and_gradient` take them.
    // The table of looped.wgsl follows, if a pass needs it.
    coefficients: array<vec4<f32>, PAIRS>,
}

@group(1) @binding(0) var<uniform> given_surface: Surface;

var<private> shape: Shape;

fn begin_trace(invocation: u32) -> bool {
    let has_work = begin_job(invocation);
    view = given_view;
    shape = given_surface.shape;
    shape.has_tails = steering(shape.has_tails);
    shape.even_axes = steering(shape.even_axes);
    shape.most_jets = steering(shape.most_jets);
    shape.most_lines = steering(shape.most_lines);
    return has_work;
}

// Bounds on the sums of the form's first and second derivatives in the cube of this radius. They
// are for the form in a frame that is `2^zoom` times as large, divided by `2^(zoom * degree)`.
fn slope_and_curvature(radius: f32, zoom: i32) -> vec2<f32> {
    var bounds = vec2(0.0);
    for (var k = DEGREE - 1; k >= 0; k--) {
        let shrinkage = power_of_two(-zoom * max(i32(shape.degree) - 1 - k, 0));
        bounds = bounds * radius + vec2(shape.steepness[k / 4][k % 4] * shrinkage, bounds.x);
    }
    return bounds * 1.01 + UNDERFLOW;
}

// Whether every point within `slack` of this one is within the bounds.
fn is_inside(point: vec3<f32>, slack: f32) -> bool {
    let margin = slack + gamma(4.0) * largest(point);
    let offset = pinned(point - shape.inner_ball.xyz);
    let room = max(pin(shape.inner_ball.w - 2.0 * margin), 0.0);
    return all(point - margin > shape.inner_low)
        & all(point + margin < shape.inner_high)
        & (dot(offset, offset) * (1.0 + gamma(12.0)) < room * room);
}

// Whether no point within `slack` of this one is.
fn is_outside(point: vec3<f32>, slack: f32) -> bool {
    let margin = pin(slack + gamma(4.0) * largest(point) + UNDERFLOW);
    let offset = pinned(point - shape.ball.xyz);
    let reach = pin(shape.ball.w + 2.0 * (margin + gamma(1.0) * largest(shape.ball.xyz)));
    return any(point - margin > shape.high)
        | any(point + margin < shape.low)
        | (dot(offset, offset) > reach * reach * (1.0 + gamma(16.0)) + UNDERFLOW);
}

// A range of the line's parameter that holds every point of the true ray within the shape. It is
// reversed if there is none.
//
// Each end is exact for a shape that rounding has moved a little, so the shape is grown first by
// more than that. This rests on the accuracy that WGSL promises for `/` and `sqrt`.
//
// The twin of src/cast/line.rs.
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

    let ball_size = size + largest(shape.ball.xyz) + shape.ball.w;
    let radius = shape.ball.w + ball_size * gamma(64.0) + slack * 2.0;
    let offset = point - shape.ball.xyz;
    let ball_pace = 1.0 / dot(direction, direction);
    let middle = -dot(offset, direction) * ball_pace;
    let nearest = pinned(offset + middle * direction);
    let room = radius * radius - dot(nearest, nearest);
    let half = sqrt(max(room * ball_pace, UNDERFLOW));
    let both = vec2(max(ends.x, middle - half), min(ends.y, middle + half));
    return select(both, vec2(1.0, -1.0), room < 0.0);
}
