// Skipping the root that a leaving ray starts from.
//
// If the linear term outweighs all the others on a circle, then by Rouché's theorem the disc holds
// exactly one root. That root is real, and is the nearest to the disc's centre.

// The radii that are tried, in lattice steps: this, then a quarter of it, and so on.
const WIDEST_DISC = 0.125 / LATTICE;

// The radius of such a disc about `center`, or 0 if none was found. The linear term is twice the
// others there, so the search that starts at its edge has a clear sign.
fn departure(p: Noisy, center: f32) -> f32 {
    var sizes = shift(p.coefficients, pin(center * LATTICE));
    for (var k = 0; k < TERMS; k++) {
        sizes[k] = abs(sizes[k]);
    }
    var radius = WIDEST_DISC;
    loop {
        let r = pin(radius * LATTICE);
        if 1.5 * sizes[1] * r > horner(sizes, r) + horner(p.noise, abs(center * LATTICE) + r) {
            break;
        }
        radius = floor(radius * 0.25);
        if radius == 0.0 {
            break;
        }
    }
    return radius;
}
