// Intervals whose midpoints are 61-bit integers times a power of two.
//
// A walk needs the precision of f64, which double-floats lack. Integers also leave a compiler nothing to
// round or regroup; only the radius is an f32, and that is a sum of positive terms. No exponent overflows.
// docs/error-bound-solids.md has the proof.

// The midpoint's low and high words, in two's complement; the radius, in its last place; and the exponent
// of that place. The greater of the midpoint and the radius is about 2^60 to 2^61.
alias Wide = vec4<u32>;

// The exponent of an exact zero, which stays one in products.
const NOTHING = 0xf0000000u;
const ZERO = Wide(0u, 0u, 0u, NOTHING);
const ONE = Wide(0u, 0x10000000u, 0u, 0xffffffc4u);

// Covers all the roundings of one radius, each of 2^-23.
const INFLATION = 1.0 + 0x1p-18f;

fn long_plus(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> {
    let low = a.x + b.x;
    return vec2(low, a.y + b.y + u32(low < a.x));
}

fn long_negated(a: vec2<u32>) -> vec2<u32> {
    return vec2(0u - a.x, ~a.y + u32(a.x == 0u));
}

fn high_product(a: u32, b: u32) -> u32 {
    let lower = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
    let upper = (a & 0xffffu) * (b >> 16u) + (lower & 0xffffu);
    return (a >> 16u) * (b >> 16u) + (lower >> 16u) + (upper >> 16u);
}

// All ones if it is negative.
fn sign_mask(high: u32) -> u32 {
    return 0u - (high >> 31u);
}

fn shifted_up(a: vec2<u32>, count: u32) -> vec2<u32> {
    let bits = count & 31u;
    let near = vec2(a.x << bits, (a.y << bits) | ((a.x >> 1u) >> (31u - bits)));
    return select(near, vec2(0u, near.x), count >= 32u);
}

// It rounds down.
fn shifted_down(a: vec2<u32>, count: u32) -> vec2<u32> {
    let bits = count & 31u;
    let high = bitcast<u32>(bitcast<i32>(a.y) >> bits);
    let near = vec2((a.x >> bits) | ((a.y << 1u) << (31u - bits)), high);
    return select(near, vec2(high, sign_mask(a.y)), count >= 32u);
}

fn is_zero(a: Wide) -> bool {
    return a.w == NOTHING;
}

// The midpoint is 2^61 at most. If the radius is more than that, it takes the midpoint in.
fn aligned(mid: vec2<u32>, radius: f32, exponent: i32) -> Wide {
    let size = mid ^ vec2(sign_mask(mid.y));
    let zeros = select(32u + countLeadingZeros(size.x), countLeadingZeros(size.y), size.y != 0u);
    let room = min(i32(zeros) - 3, 60 - exponent_of(radius));
    let digits = select(shifted_up(mid, u32(max(room, 0))), vec2(0u), room < 0);
    let reach = (radius + select(0.0, 0x1.1p61f, room < 0)) * power_of_two(room);
    return Wide(digits, bitcast<u32>(reach), bitcast<u32>(exponent - room));
}

fn add(a: Wide, b: Wide) -> Wide {
    let exponents = bitcast<vec2<i32>>(vec2(a.w, b.w));
    let top = max(exponents.x, exponents.y) + 1;
    let gaps = min(vec2(top) - exponents, vec2(63));
    let sum = long_plus(shifted_down(a.xy, u32(gaps.x)), shifted_down(b.xy, u32(gaps.y)));
    let spread = bitcast<f32>(a.z) * power_of_two(-gaps.x) + bitcast<f32>(b.z) * power_of_two(-gaps.y);
    return select(select(aligned(sum, (spread + 2.0) * INFLATION, top), a, is_zero(b)), b, is_zero(a));
}

fn negated(a: Wide) -> Wide {
    return Wide(long_negated(a.xy), a.zw);
}

fn mul(a: Wide, b: Wide) -> Wide {
    let p = shifted_up(select(a.xy, long_negated(a.xy), a.y >= 0x80000000u), 2u);
    let q = shifted_up(select(b.xy, long_negated(b.xy), b.y >= 0x80000000u), 2u);
    let heads = vec2(p.y * q.y, high_product(p.y, q.y));
    let most = long_plus(long_plus(heads, vec2(high_product(p.y, q.x), 0u)), vec2(high_product(p.x, q.y), 0u));
    let size = shifted_down(most, 1u);
    let sizes = (vec2<f32>(vec2(p.y, q.y)) + 1.0) * 0x1p-31f;
    let radii = bitcast<vec2<f32>>(vec2(a.z, b.z));
    let spread = sizes.x * radii.y + sizes.y * radii.x + radii.x * radii.y * 0x1p-61f;
    let product = select(size, long_negated(size), (a.y ^ b.y) >= 0x80000000u);
    let whole = aligned(product, (spread + 3.0) * INFLATION, bitcast<i32>(a.w + b.w) + 61);
    return select(whole, ZERO, is_zero(a) | is_zero(b));
}

// Times a power of two.
fn doubled(a: Wide, count: i32) -> Wide {
    return select(Wide(a.xyz, a.w + bitcast<u32>(count)), ZERO, is_zero(a));
}

// Exact. A subnormal number counts as zero.
fn wide(value: f32) -> Wide {
    let size = vec2(0u, ((bitcast<u32>(value) & 0x7fffffu) | 0x800000u) << 5u);
    let whole = Wide(select(size, long_negated(size), value < 0.0), 0u, bitcast<u32>(exponent_of(value) - 60));
    return select(whole, ZERO, exponent_of(value) == -127);
}

// The interval of this radius about zero.
fn blur(radius: f32) -> Wide {
    let digits = (bitcast<u32>(radius) & 0x7fffffu) | bitcast<u32>(0x1p60f);
    return select(Wide(0u, 0u, digits, bitcast<u32>(max(exponent_of(radius), -126) - 60)), ZERO, radius == 0.0);
}

// A power of two that the midpoint is not over, nor half the radius.
fn magnitude(a: Wide) -> i32 {
    return bitcast<i32>(a.w) + 61;
}

// The next four are for the interval times 2^shift. Beyond 2^88 they give only some number that is too.

// The midpoint, to a rounding, 2^-28 of the magnitude, and this.
const ROUGH_UNDERFLOW = 0x1p-97f;

fn rough(a: Wide, shift: i32) -> f32 {
    return f32(bitcast<i32>(a.y)) * power_of_two(min(bitcast<i32>(a.w) + 32 + shift, 61));
}

// A bound on the radius.
fn doubt(a: Wide, shift: i32) -> f32 {
    return (bitcast<f32>(a.z) + 1.0) * power_of_two(clamp(bitcast<i32>(a.w) + shift, -126, 29)) * INFLATION;
}

// Bounds on the size. The second is not positive if the interval holds zero.
fn most(a: Wide, shift: i32) -> f32 {
    let size = f32(a.y ^ sign_mask(a.y)) + 1.0 + bitcast<f32>(a.z) * 0x1p-32f;
    return size * power_of_two(clamp(bitcast<i32>(a.w) + 32 + shift, -126, 61)) * INFLATION;
}

fn least(a: Wide, shift: i32) -> f32 {
    let size = pin(f32(a.y ^ sign_mask(a.y)) * (2.0 - INFLATION) - bitcast<f32>(a.z) * 0x1p-32f * INFLATION);
    return size * power_of_two(min(bitcast<i32>(a.w) + 32 + shift, 61)) * (2.0 - INFLATION);
}

// It is 0 if the interval holds zero.
fn sign_of(a: Wide) -> i32 {
    let is_sure = f32(a.y ^ sign_mask(a.y)) > bitcast<f32>(a.z) * 0x1p-32f * INFLATION;
    return select(0, bitcast<i32>(sign_mask(a.y) | 1u), is_sure);
}
