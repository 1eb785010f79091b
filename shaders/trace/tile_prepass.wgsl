// How far all the rays of a tile are surely clear of the surface: one ray for each corner.
//
// At each `t`, the form within a tile differs from the bilinear interpolant of its four corners by
// no more than its curvature allows. That counts as noise here. So for as long as the four corners
// stay clear of their noise with one sign, no ray between them has a root.

@compute @workgroup_size(WORKGROUP)
fn tile_prepass(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_trace(id.x) {
        return;
    }
    let corner = job.first + job.first / tiles_across() + id.x;
    let position = vec2(corner % (tiles_across() + 1u), corner / (tiles_across() + 1u)) * TILE;
    let ray = camera_ray(vec2<f32>(position) - view.reference);
    let opening = open(0u, ray, job.cone.x);
    let span = opening.span;

    var stop = -FAR;
    var signs = select(0u, OUTSIDE, opening.fits & (span.leg == PAST_THE_END));
    if opening.fits & (span.leg != PAST_THE_END) {
        let restricted = restrict_to(ray, span, line_of(ray, span, 0.0, 1.0), 0.0, 1.0);
        if restricted.fits {
            let found = first_root(restricted.polynomial, 0.0, vec2(span.start, span.end), 0.0);
            let reached = (span.mid + found.start * LATTICE) * span.t_half;
            stop = select(min(reached - gamma(4.0) * abs(reached), FAR * 0.5), FAR, found.status == CLEAR);
            signs = select(POSITIVE, NEGATIVE, horner(restricted.polynomial.coefficients, span.start * LATTICE) < 0.0);
        }
    }
    rays[corner_at(id.x)] = vec4(bitcast<u32>(stop), signs, 0u, 0u);
}
