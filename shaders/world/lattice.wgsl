// Which element of a lattice the ray is in just after a time.
//
// The twin of src/cast/walk/lattice.rs, but that it keeps nothing from one step to the next.

struct Element {
    indices: vec3<i32>,
    // The row of its universe, or 0 in a gap.
    universe: u32,
    // Whether that has the element's own origin. One that is alike everywhere needs none.
    is_placed: bool,
    until: Time,
    is_last: bool,
}

// Indices within this are exact in f32.
const FURTHEST_SLAB = 1 << 22;

fn element_after(now: Time) -> Element {
    let header = world[here.node];
    let size = world[here.node + 1u];
    let is_hexagonal = world[here.node + 2u].x == 1u;
    let has_plain_outside = world[here.node + 2u].y == 1u;
    var element = Element(vec3(0), size.w, false, here.limit, true);
    var slabs = vec4(0);
    var is_within = true;
    var family = 0u;
    while family < header.z && goes_on(24u) {
        let walls = header.y + WALL_ROWS * family;
        let range = select(vec2(-FURTHEST_SLAB, FURTHEST_SLAB), bitcast<vec2<i32>>(world[walls + 4u].xy), has_plain_outside);
        let slab = slab_after(walls, range, now, &element);
        slabs = select(slabs, vec4(slab), vec4(family) == vec4(0u, 1u, 2u, 3u));
        is_within &= (range.x <= slab) & (slab < range.y);
        family++;
    }
    is_lost |= !is_within & !has_plain_outside;

    element.indices = slabs.xyz;
    if is_hexagonal {
        // The offset makes the quotient round down.
        let thirds = (slabs.xy - slabs.z + 1 + 12 * FURTHEST_SLAB) / 3 - 4 * FURTHEST_SLAB;
        element.indices = vec3(thirds + i32(size.x / 2u), slabs.w);
    }
    let at = bitcast<vec3<u32>>(element.indices);
    var own = 0u;
    if is_within & all(at < size.xyz) {
        let place = (at.z * size.y + at.y) * size.x + at.x;
        own = world[header.w + place / 4u][place % 4u];
    }
    element.universe = select(own, size.w, own == 0u);
    element.is_placed = (own != 0u) | !has_plain_outside;
    return element;
}

// The slab of one family. If its next wall ends the element sooner, it notes that.
fn slab_after(walls: u32, range: vec2<i32>, now: Time, element: ptr<function, Element>) -> i32 {
    let normal = vector_at(walls);
    let start = add(wide_dot(normal, here.line.origin), world[walls + 3u]);
    let rate = wide_dot(normal, here.line.direction);
    let heading = sign_of(rate);
    let place = add(start, mul(rate, now.t));
    // A time on a wall is mostly just past it.
    let guess = floor(clamp(rough(place, 0) + 0x1p-10f * f32(heading), -0x1p23f, 0x1p23f));
    var slab = clamp(i32(guess), range.x - 1, range.y);
    is_lost |= (heading == 0) & !is_zero(rate);
    var pace = ZERO;
    if heading != 0 {
        pace = reciprocal(rate);
    }

    // Each wall of the slab in turn must have the ray on the slab's side.
    var side = 0;
    var ahead = never();
    while side < 2 && goes_on(4u) {
        let index = slab + side;
        let inward = 1 - 2 * side;
        var sign = inward;
        var wall = never();
        if (range.x <= index) & (index <= range.y) {
            let height = sub(start, wide(f32(index)));
            sign = sign_of(height);
            if heading != 0 {
                let grains = long_plus(world[walls + 5u].xy, long_times(world[walls + 5u].zw, index));
                wall = root_at(negated(mul(height, pace)), heading > 0, world[walls + 4u].z, 7u, grains);
                wall.source = walls;
                wall.is_wall = true;
                sign = select(heading, -heading, order(wall, now) > 0);
            }
        }
        is_lost |= sign == 0;
        if inward == -heading {
            ahead = wall;
        }
        slab -= select(inward, 0, sign == inward);
        side = select(0, side + 1, sign == inward);
    }
    if order(ahead, (*element).until) < 0 {
        (*element).until = ahead;
        (*element).is_last = false;
    }
    return slab;
}
