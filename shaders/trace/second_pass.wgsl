// The second pass: the rays that f32 could not finish, in double-float numbers.

@compute @workgroup_size(WORKGROUP)
fn second_pass(@builtin(global_invocation_id) id: vec3<u32>) {
    if begin_trace(id.x) {
        resume(id.x, EXPANSIONS);
    }
}
