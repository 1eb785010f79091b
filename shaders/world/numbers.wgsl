// Quotients, roots and vectors of wide intervals, and the world's tables.

// Records refer to each other by their first rows. src/cast/gpu/world/tables.rs lays them out.
@group(1) @binding(1) var<storage, read> world: array<vec4<u32>>;

struct Entry {
    root: u32,
    // The share of light that gets through the front and the back of each surface.
    clarities: u32,
}

@group(1) @binding(0) var<uniform> entry: Entry;

alias Vector = array<Wide, 3>;

// The points `origin + t * direction`.
struct Track {
    origin: Vector,
    direction: Vector,
}

// Once it is set, nothing that is worked out counts, and the ray is left to the host.
var<private> is_lost: bool;

// The work so far, in about hundreds of operations. It bounds every loop.
var<private> work: u32;

fn goes_on(cost: u32) -> bool {
    work += cost;
    is_lost |= work > MOST_WORK;
    return !is_lost;
}

fn sub(a: Wide, b: Wide) -> Wide {
    return add(a, negated(b));
}

fn vector_at(row: u32) -> Vector {
    return Vector(world[row], world[row + 1u], world[row + 2u]);
}

fn wide_dot(a: Vector, b: Vector) -> Wide {
    var sum = ZERO;
    for (var axis = 0; axis < 3; axis++) {
        if !is_zero(a[axis]) & !is_zero(b[axis]) {
            sum = add(sum, mul(a[axis], b[axis]));
        }
    }
    return sum;
}

// By a matrix that is stored by rows, or else by its transpose.
fn turned(matrix: u32, v: Vector, is_back: bool) -> Vector {
    let strides = select(vec2(3u, 1u), vec2(1u, 3u), is_back);
    var result: Vector;
    var row = 0u;
    while row < 3u {
        let first = matrix + row * strides.x;
        let entries = Vector(world[first], world[first + strides.y], world[first + 2u * strides.y]);
        result = Vector(result[1], result[2], wide_dot(entries, v));
        row++;
    }
    return result;
}

// For a guess `y`, let `e = 1 - x y`. Then `1 / x = y (1 + e + e^2 + e^3 / (1 - e))`.
fn reciprocal(x: Wide) -> Wide {
    let head = rough(x, -magnitude(x));
    let guess = doubled(wide(1.0 / select(head, 1.0, abs(head) < 0.125)), -magnitude(x));
    let error = sub(ONE, mul(x, guess));
    let size = min(most(error, 0), 1.0) + 0x1p-30f;
    is_lost |= size > 0.25;
    let series = add(mul(error, add(ONE, error)), blur(1.5 * size * size * size));
    return mul(guess, add(ONE, series));
}

// Likewise with `e = 1 - x y^2`, where `sqrt(x) = x y (1 + e / 2 + 3 e^2 / 8 + ...)`.
fn square_root(x: Wide) -> Wide {
    let half = magnitude(x) >> 1u;
    let guess = doubled(wide(inverseSqrt(max(rough(x, -2 * half), 0.125))), -half);
    let root = mul(x, guess);
    let error = sub(ONE, mul(root, guess));
    let size = min(most(error, 0), 1.0) + 0x1p-30f;
    is_lost |= size > 0.25;
    let series = add(mul(error, add(wide(0.5), mul(wide(0.375), error))), blur(size * size * size));
    return mul(root, add(ONE, series));
}

fn wide_real(x: Real) -> Wide {
    return add(wide(x.x), add(wide(x.y), wide(x.z)));
}

// The midpoint alone.
fn centre_of(x: Wide) -> Wide {
    return select(aligned(x.xy, 0.0, bitcast<i32>(x.w)), ZERO, (x.x | x.y) == 0u);
}

// The greatest magnitude on some axes, which have a bit each.
fn top_of(v: Vector, axes: u32) -> i32 {
    var top = -0x100000;
    for (var axis = 0; axis < 3; axis++) {
        top = select(top, max(top, magnitude(v[axis])), ((axes >> axis) & 1u) == 1u);
    }
    return top;
}

fn rough_vector(v: Vector, shift: i32) -> vec3<f32> {
    return vec3(rough(v[0], shift), rough(v[1], shift), rough(v[2], shift));
}

fn has_axes(axes: u32) -> vec3<bool> {
    return ((vec3(axes) >> vec3(0u, 1u, 2u)) & vec3(1u)) == vec3(1u);
}

// Modulo 2^64.
fn long_times(a: vec2<u32>, count: i32) -> vec2<u32> {
    let factor = bitcast<u32>(count);
    return vec2(a.x * factor, high_product(a.x, factor) + a.y * factor + a.x * sign_mask(factor));
}
