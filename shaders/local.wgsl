// The kernel for a camera's rays. The host has expanded the form about a point near them.
//
// The terms that cancel are gone before f32 sees them, so one pass is enough. And a local form has
// every term, so all surfaces of a degree share this kernel. See docs/error-bound.md.
//
// The twin of src/cast/cpu/tiles.rs.

// A square of rays, one pixel apart. The patches come first in the input, and their forms after.
struct LocalPatch {
    // Across and down the picture, for the top left ray.
    offset: vec2<f32>,
    // In lattice steps: no root lies before the first, and the form is expanded about the second.
    start: f32,
    anchor: f32,
    // The form's variables `a` and `b` on the top left ray.
    place: vec2<f32>,
    // Its first texel, and the greatest sum of the powers of `a` and `b` that it keeps.
    form: u32,
    order: u32,
}

// Added to the status of a ray that a nearer expansion may do better for.
const OPEN = 4u;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    read_uniforms();
    let run = claim_run(id.x);
    if run.first >= run.end {
        return;
    }
    var index = run.first;
    loop {
        write_record(index, trace(index));
        index += TILE;
        if index >= run.end {
            break;
        }
    }
}

fn trace(index: u32) -> Found {
    let square = patch_of(index);
    opaque_zero = last_bit(square.start);
    // Both sums are exact: only a pixel's centre has neighbours.
    let offset = square.offset + within_patch(index);
    let place = square.place + within_patch(index) * (2.0 / TILE);
    let range = range_from(offset, square.start);
    let polynomial = along(square, place.x, place.y);
    var found = Found(MISS, 0.0, 0.0);
    if range.x <= range.y {
        found = first_root(polynomial, square.anchor, range);
    }
    found.status |= select(OPEN, 0u, is_final(found));
    return found;
}

// Whether more precision would be wasted on this answer.
fn is_final(found: Found) -> bool {
    let width = found.end - found.start;
    // The grain and the lattice keep a bracket from getting any narrower than this.
    let finest = 2.0 * job.grain + 2.0;
    let is_narrow = width <= max(job.tolerance.x + found.start * job.tolerance.y, finest);
    return (found.status == MISS) | ((found.status == HIT) & is_narrow);
}

fn patch_of(index: u32) -> LocalPatch {
    let first = 2u * patch_index(index);
    let ray = bitcast<vec4<f32>>(texel(first));
    let form = texel(first + 1u);
    return LocalPatch(ray.xy, ray.z, ray.w, bitcast<vec2<f32>>(form.xy), form.z, form.w);
}

// The form along one ray. Its first line is the noise. Then comes one for each monomial, by the
// power of `a` and then by that of `b`.
fn along(square: LocalPatch, a: f32, b: f32) -> Noisy {
    var p = Noisy(Polynomial(), line_at(square.form));
    var next = square.form;
    // Capped, so that a device which misreads its input fails the self-test and does not hang.
    var rows = min(square.order, DEGREE) + 1u;
    var power_of_a = 1.0;
    loop {
        var monomial = power_of_a;
        let last = next + rows * LINE;
        loop {
            next += LINE;
            let terms = line_at(next);
            for (var k = 0; k < TERMS; k++) {
                p.coefficients[k] += terms[k] * monomial;
            }
            monomial *= b;
            if next == last {
                break;
            }
        }
        power_of_a *= a;
        rows--;
        if rows == 0u {
            break;
        }
    }
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = pin(p.coefficients[k]);
        p.noise[k] += abs(p.coefficients[k]) * SEARCH_GAIN;
    }
    return p;
}

// A polynomial along the rays, which takes LINE texels.
fn line_at(first: u32) -> Polynomial {
    var texels: array<vec4<f32>, LINE>;
    for (var i = 0; i < LINE; i++) {
        texels[i] = bitcast<vec4<f32>>(texel(first + i));
    }
    var terms: Polynomial;
    for (var k = 0; k < TERMS; k++) {
        terms[k] = texels[k / 4][k % 4];
    }
    return terms;
}
