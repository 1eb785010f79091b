// The first pass: every span, in plain f32. Where the form's terms cancel too badly for that, the
// ray is queued for the second pass.

// The most rays that are queued together: one for each bit of a word.
const STINT = 32u;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    read_uniforms();
    read_coefficients();
    let run = claim_run(id.x);
    if run.first >= run.end {
        return;
    }
    var first = run.first;
    loop {
        let end = min(first + TILE * STINT, run.end);
        trace_stint(Run(first, end));
        first = end;
        if first == run.end {
            break;
        }
    }
}

// Its undecided rays are queued together, since Mesa runs even the branches that no lane takes.
fn trace_stint(run: Run) {
    var undecided = 0u;
    var bit = 1u;
    var index = run.first;
    loop {
        let found = trace(index);
        write_record(index, found);
        undecided |= select(0u, bit, found.status == UNDECIDED);
        bit <<= 1u;
        index += TILE;
        if index >= run.end {
            break;
        }
    }
    if undecided != 0u {
        enqueue(run.first, undecided);
    }
}

fn trace(index: u32) -> Found {
    let ray = ray_of(index);
    let range = range_of(index);
    var found = Found(MISS, 0.0, 0.0);
    if range.x <= range.y {
        found = first_root_along(restrict_to(ray, 1.0), 0.0, range);
    }
    return found;
}

// Queues one or more rays of the run that starts at `first`. The lowest bit is that ray's.
fn enqueue(first: u32, chosen: u32) {
    let start = atomicAdd(&queue.count, countOneBits(chosen));
    var slot = start;
    var left = chosen;
    loop {
        queue.rays[slot] = first + TILE * firstTrailingBit(left);
        slot++;
        left &= left - 1u;
        if left == 0u {
            break;
        }
    }
    let more = workgroups_for(slot) - workgroups_for(start);
    if more > 0u {
        atomicAdd(&queue.workgroups, more);
    }
}

// Enough for a queue of this length, and one for each core if there are rays for it.
fn workgroups_for(rays: u32) -> u32 {
    let most = (rays + WORKGROUP - 1u) / WORKGROUP;
    return max((most + quota() - 1u) / quota(), min(most, job.cores));
}
