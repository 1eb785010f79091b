// Which pixels are drawn again with more samples.
//
// The twin of src/render/antialias.rs.

// Two pixels differ if some channel is more than this many levels apart.
const CONTRAST = 10;
// How many pixels a thin feature is followed past the last centre ray that met it.
const FOLLOWED_PIXELS = 32u;

fn differ(a: u32, b: u32) -> bool {
    let levels = vec4(0u, 8u, 16u, 24u);
    let gaps = vec4<i32>((vec4(a) >> levels) & vec4(255u)) - vec4<i32>((vec4(b) >> levels) & vec4(255u));
    return any(abs(gaps) > vec4(CONTRAST));
}

// The pixel beside this one on one of its four sides. At the strip's border it is the pixel itself.
fn beside(pixel: vec2<u32>, side: i32) -> vec2<u32> {
    let step = select(vec2(side * 2 - 1, 0), vec2(0, side * 2 - 5), side >= 2);
    return vec2<u32>(clamp(vec2<i32>(pixel) + step, vec2(0), vec2<i32>(view.size) - 1));
}

// Queues a pixel, unless it has been already. The host will need the centre's colour of a pixel that
// is beside one which the device does not know, so such a pixel is left to the host.
fn mark(pixel: vec2<u32>) {
    if !set_bit(scene.claimed, pixel) {
        return;
    }
    var is_deferred = has_bit(scene.undecided, pixel)
        | any((scene.is_cut == vec2(1u)) & (vec2(pixel.y) == vec2(0u, view.size.y - 1u)));
    for (var side = 0; side < 4; side++) {
        is_deferred |= has_bit(scene.undecided, beside(pixel, side));
    }
    if is_deferred {
        set_bit(scene.deferred, pixel);
    } else {
        atomicStore(&image[view.marked + atomicAdd(&queues.tally.marked, 1u)], pixel.x | (pixel.y << 16u));
    }
}
