// The cells of a universe whose boxes the ray may meet, and what each says just after a time.
//
// The twin of src/world/bvh.rs.

// The ray as the slab test takes it. Each axis has two paces, between which the true one lies.
struct Slabs {
    low: vec3<f32>,
    high: vec3<f32>,
    slow: vec3<f32>,
    fast: vec3<f32>,
    is_still: vec3<bool>,
    is_unsure: vec3<bool>,
}

const ENDLESS = 0x1p124f;

var<private> slabs: Slabs;

// Nodes and cells, each with a `t` before which it is not met. A universe with no BVH counts its cells.
const MOST_WAITING = 64u;
var<private> waiting: array<vec2<u32>, MOST_WAITING>;
var<private> waiting_count: u32;

fn aim_slabs() {
    for (var axis = 0; axis < 3; axis++) {
        let ends = ends_of(time_at(here.line.origin[axis]));
        let speed = here.line.direction[axis];
        let sizes = vec2(least(speed, 0), most(speed, 0));
        let sign = f32(sign_of(speed));
        let size = max(abs(ends.x), abs(ends.y));
        slabs.low[axis] = clamp(ends.x - gamma(4.0) * size, -FAR, FAR);
        slabs.high[axis] = clamp(ends.y + gamma(4.0) * size, -FAR, FAR);
        slabs.is_still[axis] = is_zero(speed);
        slabs.is_unsure[axis] = (size > FURTHEST_ROOT) | (!is_zero(speed) & ((sizes.x < 0x1p-60f) | (sizes.y > FAR)));
        slabs.slow[axis] = sign * (1.0 - gamma(16.0)) / clamp(sizes.y, 0x1p-60f, FAR);
        slabs.fast[axis] = sign * (1.0 + gamma(16.0)) / clamp(sizes.x, 0x1p-60f, FAR);
    }
}

// The part of a window in which the ray may be in the box at this row. It is reversed if there is none.
fn clip(row: u32, window: vec2<f32>) -> vec2<f32> {
    let corners = array(bitcast<vec3<f32>>(world[row].xyz), bitcast<vec3<f32>>(world[row + 1u].xyz));
    let below = pinned(corners[0] - slabs.high);
    let above = pinned(corners[1] - slabs.low);
    let is_back = slabs.fast < vec3(0.0);
    let near = select(below, above, is_back);
    let far = select(above, below, is_back);
    let is_open = array(corners[0] <= vec3(-FAR), corners[1] >= vec3(FAR));
    let is_out = slabs.is_still & ((below > vec3(0.0)) | (above < vec3(0.0)));
    let skips = slabs.is_still | slabs.is_unsure;
    var enter = select(min(near * slabs.slow, near * slabs.fast), vec3(-ENDLESS), skips | select(is_open[0], is_open[1], is_back));
    let leave = select(max(far * slabs.slow, far * slabs.fast), vec3(ENDLESS), skips | select(is_open[1], is_open[0], is_back));
    enter = select(enter, vec3(ENDLESS), is_out & !slabs.is_unsure);
    let ends = vec2(max(max(enter.x, enter.y), enter.z) - UNDERFLOW, min(min(leave.x, leave.y), leave.z) + UNDERFLOW);
    // FAR is no real end of a range.
    is_lost |= (ends.x <= ends.y) & (ends.x < ENDLESS)
        & ((min(ends.x, window.y) > FURTHEST_ROOT) | (max(ends.y, window.x) < -FURTHEST_ROOT));
    return vec2(max(window.x, ends.x), min(window.y, ends.y));
}

fn begin_cells() {
    let universe = world[here.node];
    waiting_count = select(1u, universe.z, universe.w == 0u);
    waiting[0] = vec2(bitcast<u32>(-ENDLESS), universe.w);
    if (universe.w != 0u) | !IS_STEPPING {
        aim_slabs();
    }
}

// The row of the next cell that the ray may meet in a window, about the nearest first; or 0.
fn next_cell(window: vec2<f32>) -> u32 {
    let universe = world[here.node];
    while waiting_count > 0u && goes_on(1u) {
        waiting_count--;
        if universe.w == 0u {
            return universe.y + CELL_ROWS * waiting_count;
        }
        let top = waiting[waiting_count];
        if bitcast<f32>(top.x) > window.y {
            continue;
        } else if top.y >= LEAF {
            return top.y - LEAF;
        }
        let first = waiting_count;
        is_lost |= first + 8u > MOST_WAITING;
        var row = top.y;
        while row < top.y + 2u * world[top.y + 1u].w && goes_on(1u) {
            let ends = clip(row, window);
            if ends.x <= ends.y {
                var place = waiting_count;
                while place > first && bitcast<f32>(waiting[place - 1u].x) < ends.x {
                    waiting[place] = waiting[place - 1u];
                    place--;
                }
                waiting[place] = vec2(bitcast<u32>(ends.x), world[row].w);
                waiting_count++;
            }
            row += 2u;
        }
    }
    return 0u;
}

struct Verdict {
    holds: bool,
    // Nothing that it rests on changes before this.
    next: Time,
    // Whether a boundary of a cell that holds is there.
    is_bounded: bool,
    // For zeros: whether the rest of their polynomial is negative, beside the factor that has a root.
    is_negative: bool,
}

// For a solid, whether it holds just after a time. For zeros, whether they have a point at that time, which
// is asked only if it `is_root` of theirs.
fn judge(cell: u32, after: Time, is_root: bool) -> Verdict {
    let is_zeros = !IS_STEPPING && world[cell].y == ZEROS;
    var verdict = Verdict(false, never(), false, world[cell + 2u].w == 1u);
    var at = world[cell].x;
    var vanishing = 0u;
    while at > HOLDS && goes_on(1u) {
        let test = world[at];
        let is_factor = (test.y & IS_FACTOR) != 0u;
        if is_zeros & !is_factor & !is_root {
            break;
        }
        let found = probe(test.x, after);
        if (is_factor | !is_zeros) & (found.next.source != 0u) {
            let side = order(found.next, verdict.next);
            if side < 0 {
                verdict.next = found.next;
            }
            verdict.is_bounded = (verdict.is_bounded & (side >= 0)) | (((test.y & IS_BOUNDARY) != 0u) & (side <= 0));
        }
        let is_zero = is_zeros & found.is_at;
        vanishing += u32(is_factor & is_zero);
        verdict.is_negative = verdict.is_negative != (is_factor & !is_zero & (found.sign < 0));
        at = select(test.z, test.w, (test.y & select(select(4u, 1u, found.sign < 0), 2u, is_zero)) != 0u);
    }
    is_lost |= is_zeros & is_root & (vanishing != 1u);
    verdict.holds = at == HOLDS;
    return verdict;
}
