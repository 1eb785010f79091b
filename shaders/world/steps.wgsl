// The stretches of a ray through universes and lattices, one at a time.
//
// Where src/cast/walk/sweep.rs orders all of a universe's roots, this asks its cells afresh at each step.
// An overlap loses the ray.

// What holds a stretch beside a cell, whose row it is.
const NO_SOLID = 0u;
const IN_A_GAP = 1u;
// The track has ended at a boundary.
const ENDED = 2u;

struct Stretch {
    holder: u32,
    until: Time,
}

// Goes down from the present frame to what holds the ray just after a time.
fn stretch_after(now: Time) -> Stretch {
    while goes_on(2u) {
        var stretch = Stretch(select(IN_A_GAP, NO_SOLID, depth == 0u), here.limit);
        var inner = 0u;
        // The positions by which the inner frame is moved, and how many times by each.
        var positions = vec2(0u);
        var counts = vec4(1, 0, 0, 0);
        var matrix = 0u;
        if DEPTHS > 1 && world[here.node].x == LATTICE_NODE {
            let element = element_after(now);
            here.is_last = element.is_last;
            stretch.until = element.until;
            inner = element.universe;
            positions = vec2(here.node + 3u, select(0u, 4u, element.is_placed));
            counts = vec4(1, element.indices);
        } else {
            let left = here.bounded;
            let cell = holder_after(now, &stretch);
            if IS_TRACKING & (left != 0u) & (left != cell) {
                return Stretch(ENDED, now);
            } else if cell != 0u && world[cell].y == FILLED {
                let placement = world[cell + 1u].w;
                inner = world[cell].z;
                positions = vec2(placement + 1u, u32(placement != 0u));
                matrix = select(0u, world[placement].x, placement != 0u);
            } else if cell != 0u {
                stretch.holder = cell;
            }
        }
        if DEPTHS == 1 || inner == 0u {
            return stretch;
        }
        push(inner, stretch.until);
        var k = 0u;
        while k < positions.y {
            shift(positions.x + POSITION_ROWS * k, counts[k]);
            k++;
        }
        if matrix != 0u {
            turn(matrix);
        }
    }
    return Stretch(ENDED, now);
}

// The cell of the present universe, or 0. It ends the stretch where any verdict may change.
fn holder_after(now: Time, stretch: ptr<function, Stretch>) -> u32 {
    let start = ends_of(now).x;
    var holder = 0u;
    here.is_last = true;
    here.bounded = 0u;
    begin_cells();
    loop {
        let cell = next_cell(vec2(start, ends_of((*stretch).until).y));
        if cell == 0u {
            break;
        } else if world[cell].y == ZEROS {
            continue;
        }
        let verdict = judge(cell, now, false);
        is_lost |= verdict.holds & (holder != 0u);
        holder = select(holder, cell, verdict.holds);
        let side = order(verdict.next, (*stretch).until);
        if side < 0 {
            (*stretch).until = verdict.next;
            here.is_last = false;
            here.bounded = 0u;
        }
        here.bounded = select(here.bounded, cell, verdict.is_bounded & (side <= 0));
    }
    return holder;
}

// Goes back to the frame whose stretch has ended before its limit. Returns whether there is one. It notes
// whether a frame that it has left had a boundary there.
fn climb(passed_a_boundary: ptr<function, bool>) -> bool {
    *passed_a_boundary = false;
    while DEPTHS > 1 && here.is_last && depth > 0u {
        *passed_a_boundary |= here.bounded != 0u;
        pop();
    }
    return !here.is_last;
}
