// The second and third passes: each queued ray resumes where it stopped.
//
// Near the surface, the terms of a multiplied-out form cancel by more digits than f32 has. Here that
// cancelling is done in double-float or in fixed-point numbers, which expand the polynomial about a
// point just beyond where the ray has got to. The result is small where it matters, so clipping goes
// on in plain f32, and the polynomial is expanded afresh whenever its noise has grown too large.

fn resume(place: u32, most_expansions: u32) {
    let span = spans[item(job.queue, place)];
    let status = status_of(span.ray);
    let ray = ray_on_surface(span.ray, status);
    atomicStore(&statuses[span.ray], search(ray, span, status - DEBT, most_expansions));
}
