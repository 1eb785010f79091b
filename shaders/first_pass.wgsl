// The first pass: every span, in plain f32. Where the form's terms cancel too badly for that, the
// ray is queued for the second pass.

fn trace(index: u32) {
    let ray = ray_of(index);
    let range = range_of(index);
    var found = Found(MISS, 0.0, 0.0);
    if range.x <= range.y {
        found = first_root_along(restrict_to(ray, 1.0), 0.0, range);
    }
    write_record(index, found);

    if found.status == UNDECIDED {
        enqueue(index);
    }
}

fn enqueue(index: u32) {
    let slot = atomicAdd(&queue.count, 1u);
    queue.rays[slot] = index;
    // Enough workgroups for every ray, and one for each core if there are rays for it.
    let group = slot / WORKGROUP;
    if (slot % WORKGROUP == 0u) & ((group % quota() == 0u) | (group < job.cores)) {
        atomicAdd(&queue.workgroups, 1u);
    }
}
