// Tracks. Each change of what holds a ray is listed, in no order; `rows.wgsl` then puts it in its place.
//
// An invocation pauses after some work, so that a long track keeps no GPU busy. A later round goes on.

struct Progress {
    // Within the last stretch that has been listed.
    t: f32,
    rows: u32,
    holder: u32,
}

@group(0) @binding(3) var<storage, read_write> progress: array<Progress>;

// In place of the hits: each change, and then its ray and its place in that one's track.
@group(0) @binding(5) var<storage, read_write> listed: array<vec4<u32>>;

var<private> own: Progress;

@compute @workgroup_size(WORKGROUP)
fn track_rays(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_job(id.x) || (has_flag(CONTINUES) && status_of(id.x) != DEBT) {
        return;
    }
    let ray = ray_of(id.x);
    var now = begin_walk(ray);
    is_lost |= ray.range.x >= ray.range.y;
    if has_flag(CONTINUES) {
        own = progress[id.x];
        now = time_at(wide(own.t));
    }
    var status = 0u;
    // One that goes on gets past the stretch in which it paused.
    var may_pause = !has_flag(CONTINUES);
    var passed_a_boundary = false;
    while goes_on(1u) {
        let stretch = stretch_after(now);
        let has_ended = stretch.holder == ENDED;
        // Whether a cell is left at the very end of its own universe is not asked.
        is_lost |= passed_a_boundary & !has_ended;
        let is_unseen = has_ended | ((stretch.holder == IN_A_GAP) & (own.rows == 0u));
        // The host looks for boundaries in a gap between cells.
        is_lost |= (stretch.holder == IN_A_GAP) & !is_unseen & (world[here.node].x != LATTICE_NODE);
        list(id.x, now, select(stretch.holder, NO_SOLID, is_unseen));
        if has_ended {
            break;
        }
        let ends = vec2(ends_of(now).y, ends_of(stretch.until).x);
        own.t = pin(ends.x + min(0.5 * (ends.y - ends.x), 0x1p-4f * abs(ends.x)));
        if may_pause & (work > PAUSING_WORK) & (ends.x < own.t) & (own.t < ends.y) & (abs(own.t) > 0x1p-60f) {
            status = DEBT;
            break;
        }
        may_pause = true;
        now = stretch.until;
        if !climb(&passed_a_boundary) {
            list(id.x, now, NO_SOLID);
            break;
        }
    }
    if is_lost | were_loops_cut_short() {
        status = UNDECIDED;
    } else if status == DEBT {
        progress[id.x] = own;
        atomicAdd(&queues.tally.culled, u32(has_flag(IS_LAST_ROUND)));
    } else {
        atomicStore(&image[2u * id.x], atomicAdd(&queues.tally.hits, own.rows));
        atomicStore(&image[2u * id.x + 1u], own.rows);
    }
    atomicStore(&statuses[id.x], status);
}

// Notes what holds the ray from a time on, if that is a change.
fn list(index: u32, time: Time, holder: u32) {
    if (holder == own.holder) | is_lost {
        return;
    }
    var label = select(NO_SURFACE, GAP, holder == IN_A_GAP);
    if holder > ENDED {
        label = world[holder].z;
    }
    // As an f64, truncated. The host has the ends of the range more exactly, and a negative error says so.
    let is_negative = time.t.y >= 0x80000000u;
    let t = centre_of(select(time.t, negated(time.t), is_negative));
    let digits = shifted_down(t.xy, 8u);
    let exponent = bitcast<u32>(bitcast<i32>(t.w) + 1083);
    let high = (u32(is_negative) << 31u) | (exponent << 20u) | (digits.y & 0xfffffu);
    let bits = select(vec2(digits.x, high), vec2(0u), is_zero(t) | (bitcast<i32>(t.w) < -180));
    let error = doubt(time.t, 0) + 0x1.1p-52f * most(time.t, 0) + UNDERFLOW;
    let is_an_end = time.source == 0u;
    is_lost |= !is_an_end & ((error > job.tolerance.x) | ((digits.y >> 20u) > 1u));

    let place = atomicAdd(&queues.tally.listed, 1u);
    is_lost |= place >= job.capacity;
    if place < job.capacity {
        listed[2u * place] = vec4(bits, bitcast<u32>(select(error, -1.0, is_an_end)), label);
        listed[2u * place + 1u] = vec4(index, own.rows, 0u, 0u);
    }
    own.rows++;
    own.holder = holder;
}
