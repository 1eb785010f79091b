// Puts each change that track.wgsl has listed in its place: after the first row and the count of each ray.

@group(0) @binding(5) var<storage, read_write> listed: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn place_rows(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_job(id.x) {
        return;
    }
    let owner = listed[2u * id.x + 1u];
    if status_of(owner.x) == 0u {
        let first = job.first + 4u * (word(2u * owner.x) + owner.y);
        for (var i = 0; i < 4; i++) {
            atomicStore(&image[first + i], listed[2u * id.x][i]);
        }
    }
}
