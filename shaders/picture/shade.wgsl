// Lays each interaction's light behind what its sample has gathered, once its secondary rays are
// back. If more may show through, it makes the ray that goes on to the next layer.

@compute @workgroup_size(WORKGROUP)
fn shade_layer(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_picture(id.x) {
        return;
    }
    let sample = item(job.interactions, id.x);
    var at = interactions[sample];
    let first = id.x * job.fan;
    let each = job.fan - scene.casters;
    var clear = 0.0;
    var ray = 0u;
    while ray < job.fan {
        let status = status_of(first + ray);
        at.is_undecided |= u32(!select(is_decided(status), is_any_decided(status), job.query == ANY));
        var is_cast = true;
        if ray < each {
            clear += transmittance(first + ray);
        } else {
            is_cast = dot(at.normal, towards(lamp_at(ray - each), at.head).xyz) > 0.0;
        }
        at.counts += counts_of(status) * u32(is_cast);
        ray++;
    }

    let material = material_at(at.material);
    let openness = select(1.0, clear / f32(max(each, 1u)), each > 0u);
    at.light += shade(at, material, openness, first + each) * (at.clarity * material.opacity);
    at.clarity *= 1.0 - material.opacity;
    interactions[sample] = at;
    let goes_on = (material.opacity < 1.0) & (at.is_undecided == 0u);
    rays[id.x] = bitcast<vec4<u32>>(vec4(-at.eye, select(-1.0, FAR, goes_on)));
}
