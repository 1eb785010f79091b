// The form and its gradient at a point, and what they prove of a root nearby.
//
// The twin of src/cast/cpu/jet.rs.

struct Jet {
    point: vec3<f32>,
    value: f32,
    gradient: vec3<f32>,
    // Bounds on the errors of the value and of each part of the gradient, for the true ray, but for
    // their rounding to f32.
    noise: f32,
    sway: f32,
    // Bounds on the sums of the first and second derivatives, within NEARBY of the point.
    steepness: f32,
    curvature: f32,
    fits: bool,
}

const NEARBY = 0x1p-8f;

// From the value and the gradient at a point that is within `slack` of the true ray's, and bounds on
// the errors of their arithmetic. All is in a frame that is enlarged `2^zoom` times.
fn jet_of(point: vec3<f32>, slack: f32, zoom: i32, sums: vec4<f32>, errors: vec2<f32>) -> Jet {
    let bounds = slope_and_curvature(largest(point) * 1.001 + NEARBY + slack, zoom);
    let sway = errors.y + slack * bounds.y;
    let noise = errors.x + slack * 3.03 * (largest(sums.yzw) + sway);
    return Jet(point, sums.x, sums.yzw, noise, sway, bounds.x, bounds.y, true);
}

struct Crossing {
    // Newton's step, in `s`.
    step: f32,
    // If it is proven, the form has opposite signs this far to each side.
    half: f32,
    is_proven: bool,
}

// By Taylor's theorem. `heading` is the line's change for a unit of `s`.
fn crossing(jet: Jet, heading: vec3<f32>) -> Crossing {
    let slope = pin(dot(jet.gradient, heading));
    let speed = largest(heading);
    let height = pin(abs(jet.value) + jet.noise);
    // The floor on the slope keeps the quotients finite, and where it counts, nothing is proven.
    let run = 1.0 / max(abs(slope), height * (1.0 / FAR) + UNDERFLOW);
    let half = pin(2.02 * height * run + UNDERFLOW);
    let rounding = gamma(16.0) * largest(jet.gradient);
    let doubt = jet.curvature * min(half * speed, 1.0) + 3.0 * (jet.sway + rounding);
    let is_proven = jet.fits & (half * speed < NEARBY) & (4.0 * speed * doubt + UNDERFLOW < abs(slope));
    return Crossing(-jet.value * run * select(1.0, -1.0, slope < 0.0), half, is_proven);
}
