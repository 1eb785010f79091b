// Double-float numbers: the unevaluated sum of two f32, good to 41 bits.
//
// The usual algorithms for such sums fail in WGSL: a compiler may simplify `(a + b) - a` to `b`,
// need not fuse `fma`, and may round either way. These need neither `fma` nor rounding to nearest,
// and `pin` hides from the compiler every value that it must not see through.
// docs/error-bound.md has the proof.

// The head; the sum of the magnitudes that were added up to make it; and the tail, which is at
// most UNIT times that sum.
alias Double = vec3<f32>;

// Two parts of at most 12 bits each, so that the product of any two is exact.
fn halves(x: f32) -> vec2<f32> {
    let upper = bitcast<f32>((bitcast<u32>(x) + 0x800u) & 0xfffff000u);
    return vec2(upper, pin(x - upper));
}

// Restores the bound on the tail.
fn normalized(a: Double) -> Double {
    let parts = ordered_sum(a.x, pin(a.z));
    return vec3(parts.x, a.y, parts.y);
}

// A product whose tail may be four times too large.
fn loose_product(a: Double, b: Double) -> Double {
    let head = pin(a.x * b.x);
    let p = halves(a.x);
    let q = halves(b.x);
    // Every partial sum of these three is an f32, so their order does not matter.
    let lost = pin(pin(p.x * q.x - head) + p.x * q.y + p.y * q.x);
    return vec3(head, a.y * b.y, lost + p.y * q.y + a.x * b.z + a.z * b.x);
}

fn double(head: f32, tail: f32) -> Double {
    return vec3(pin(head), abs(head), tail);
}

// The same value, with its history forgotten.
fn double_afresh(a: Double) -> Double {
    return vec3(a.x, max(abs(a.x), abs(a.z) * (1.0 / UNIT)), a.z);
}

fn double_plus(a: Double, b: Double) -> Double {
    let swapped = abs(a.x) < abs(b.x);
    let heads = ordered_sum(select(a.x, b.x, swapped), select(b.x, a.x, swapped));
    return normalized(vec3(heads.x, a.y + b.y, heads.y + a.z + b.z));
}

// Exact. The head is pinned, or a compiler could make a sum of it, and regroup that with another.
fn double_twice(a: Double) -> Double {
    return vec3(pin(a.x * 2.0), a.yz * 2.0);
}

fn double_times(a: Double, b: Double) -> Double {
    return normalized(loose_product(a, b));
}

fn double_times_plus(a: Double, b: Double, c: Double) -> Double {
    return double_plus(loose_product(a, b), c);
}

fn double_two_products(a: Double, b: Double, c: Double, d: Double) -> Double {
    return double_plus(loose_product(a, b), loose_product(c, d));
}
