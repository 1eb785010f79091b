// The second and third passes: each queued ray resumes where it stopped.
//
// Near the surface, the terms of a multiplied-out form cancel by more digits than f32 has. Here that
// cancelling is done in double-float or in fixed-point numbers, which expand the polynomial about a
// point just beyond where the ray has got to. The result is small where it matters, so clipping goes
// on in plain f32, and the polynomial is expanded afresh whenever its noise has grown too large.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    read_coefficients();
    if id.x >= begin_trace() {
        return;
    }
    let span = spans[item(job.queue, id.x)];
    let status = status_of(span.ray);
    let most = select(EXPANSIONS, shape.most_lines, PASS == 3);
    atomicStore(&statuses[span.ray], search(ray_on_surface(span.ray, status), span, status - DEBT, most));
}
