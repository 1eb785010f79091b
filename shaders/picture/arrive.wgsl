// Queues the samples whose rays have met a surface, for secondary rays and for shading.
//
// The first layer's rays are the camera's. Each further layer's leave a translucent sheet.

@compute @workgroup_size(WORKGROUP)
fn arrive(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if !begin_picture(index) {
        return;
    }
    let ray = ray_of(index);
    let status = status_of(index);
    var sample = index;
    var at = unlit();
    if job.source == SECONDARY {
        sample = interaction_of(index);
        at = interactions[sample];
    }
    if ray.range.x > ray.range.y {
        return;
    }
    at = meet(at, ray, index, status);
    if (job.source == CAMERA) & (job.samples == 0u) {
        at.is_undecided |= u32(!keep_centre(pixel_of(index), index, status));
    }
    let is_met = (status & MET) != 0u;
    at.is_undecided |= u32(is_met & has_flag(IS_PAST_LAST_LAYER));
    interactions[sample] = at;
    if is_met & (at.is_undecided == 0u) {
        let layer = select(INTERACTIONS, INTERACTIONS + 1u, job.interactions == INTERACTIONS);
        put(layer, reserve(layer), sample);
    }
}
