// The hits of a ray in a world, for every query.
//
// The twin of src/cast/walk/crossings.rs.

struct Crossing {
    time: Time,
    // NO_SURFACE, if there is none yet.
    surface: u32,
    // Whether the surface's normal points against the ray.
    opposes: bool,
}

var<private> nearest: Crossing;
// For TRANSMITTANCE, the share of light that gets through.
var<private> clarity: f32;

@compute @workgroup_size(WORKGROUP)
fn cast_in_world(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_job(id.x) {
        return;
    }
    view = given_view;
    let ray = ray_of(id.x);
    var status = 0u;
    if !ray.is_sound | (ray.range.x <= ray.range.y) {
        let start = begin_walk(ray);
        // Light starts in front of its surface, and only a ray to the next layer has that to get past.
        let leaving = select(ray.leaving, 0u, (source() == SECONDARY) & !asks(FIRST));
        is_lost |= (leaving == NEAREST) | ((leaving != 0u) & (IS_STEPPING | (ray.range.x < 0.0)));
        nearest = Crossing(here.limit, NO_SURFACE, false);
        clarity = 1.0;
        if IS_STEPPING {
            cross_model(start);
        } else {
            cross_parts(id.x, start, leaving);
        }
        let is_met = nearest.surface != NO_SURFACE;
        if is_met & asks(FIRST) {
            hits[id.x] = finished(id.x, nearest);
        } else if asks(TRANSMITTANCE) {
            hits[id.x].t.x = clarity;
        }
        status = SEARCHED | select(select(0u, MET, is_met), UNDECIDED, is_lost | were_loops_cut_short());
    }
    atomicStore(&statuses[id.x], status);
}

fn finished(index: u32, crossing: Crossing) -> Hit {
    let normal = normal_ahead(crossing.time);
    let t = crossing.time.t;
    let head = pin(rough(t, 0));
    let rest = sub(t, wide(head));
    let radius = doubt(rest, 0) + gamma(4.0) * most(rest, 0) + ROUGH_UNDERFLOW;
    let hit = Hit(select(normal, -normal, crossing.opposes), radius, vec2(head, pin(rough(rest, 0))), crossing.surface, index);
    is_lost |= !is_narrow(hit);
    return hit;
}

// Takes each cell of the root universe by itself.
fn cross_parts(index: u32, start: Time, leaving: u32) {
    let end = here.limit;
    var window = vec2(ends_of(start).x, ends_of(end).y);
    begin_cells();
    loop {
        let cell = next_cell(window);
        if cell == 0u {
            break;
        }
        let ends = clip(cell + 1u, window);
        if ends.x > ends.y {
            continue;
        }
        // It keeps clear of its box, so that a search may start anywhere before the ray is in that.
        var now = start;
        if (ends.x > ends_of(start).y) & (ends.x < FURTHEST_ROOT) {
            now = time_at(wide(ends.x));
        }
        here.limit = time_at(wide(ends.y));
        serials++;
        here.serial = serials;

        // A leaving ray looks back a little for the root that it starts from.
        var has_to_leave = leaving == NAMED + world[cell].w;
        var back = 0.0;
        if has_to_leave {
            let size = max(top_of(here.line.origin, 7u), -20) - top_of(here.line.direction, 7u);
            back = power_of_two(clamp(size - 14, -60, 40));
            now = time_at(wide(-back));
            here.limit = time_at(wide(max(ends.y, back)));
        }
        let is_zeros = world[cell].y == ZEROS;
        var is_root = false;
        var is_inside = false;
        while goes_on(2u) {
            let verdict = judge(cell, now, is_root);
            let crosses = is_root & select(verdict.holds != is_inside, verdict.holds, is_zeros);
            is_inside = verdict.holds;
            // For zeros, that is the nearest root of their polynomial, whatever cuts it.
            if has_to_leave & (crosses | (is_root & is_zeros)) {
                is_lost |= most(now.t, 0) >= back;
                back = most(now.t, 0) * f32(sign_of(now.t) <= 0);
                has_to_leave = false;
            } else if crosses | (is_root & is_zeros) {
                is_lost |= (back > 0.0) & (ends_of(now).x <= back);
                let opposes = select(verdict.holds, now.rises == verdict.is_negative, is_zeros);
                if crosses && order(now, start) > 0 && take(index, Crossing(now, world[cell].w, opposes), end) {
                    break;
                }
            }
            now = verdict.next;
            is_root = true;
            if sign_of(sub(now.t, here.limit.t)) > 0 {
                break;
            }
        }
        // It may leave a root further off, which no hit of this cell would be.
        is_lost |= has_to_leave;
        if nearest.surface != NO_SURFACE {
            if asks(ANY) {
                break;
            } else if asks(FIRST) {
                window.y = min(window.y, ends_of(nearest.time).y);
            }
        }
    }
}

// Returns whether the query wants no later crossing of the same cell.
fn take(index: u32, crossing: Crossing, end: Time) -> bool {
    var last = end;
    if asks(FIRST) {
        last = nearest.time;
    }
    let side = order(crossing.time, last);
    if (side > 0) | ((side == 0) & (crossing.surface > nearest.surface)) {
        return true;
    }
    nearest = crossing;
    if asks(ALL) {
        let hit = finished(index, crossing);
        let place = atomicAdd(&queues.tally.listed, 1u);
        is_lost |= place >= job.capacity;
        if place < job.capacity {
            hits[place] = hit;
        }
    } else if asks(TRANSMITTANCE) {
        let side = 2u * crossing.surface + u32(crossing.opposes);
        clarity *= bitcast<f32>(world[entry.clarities + side / 4u][side % 4u]);
    }
    return asks(FIRST) | asks(ANY) | (clarity == 0.0);
}

// Steps on until the solid that holds the ray becomes another.
fn cross_model(start: Time) {
    is_lost |= !asks(FIRST) & !asks(ANY);
    var now = start;
    var before = NO_SURFACE;
    var is_first = true;
    var passed_a_boundary = false;
    while goes_on(1u) {
        let stretch = stretch_after(now);
        var surface = NO_SURFACE;
        if stretch.holder > ENDED {
            surface = world[stretch.holder].w;
        }
        if !is_first & (surface != before) {
            nearest = Crossing(now, min(surface, before), surface < before);
            break;
        }
        before = surface;
        is_first = false;
        now = stretch.until;
        if !climb(&passed_a_boundary) {
            break;
        }
    }
}
