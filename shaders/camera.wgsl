// A source of rays: patches of a camera's picture.

// A square of rays, one pixel apart.
struct Patch {
    // Across and down the picture, for the top left ray.
    offset: vec2<f32>,
    // In lattice steps. The host has proven that no root lies before this.
    start: f32,
    // Its last two are padding.
    offset_tail: vec4<f32>,
}

const IS_CAMERA = true;

// The one that holds this ray.
fn patch_of(index: u32) -> Patch {
    let first = 2u * patch_index(index);
    let heads = bitcast<vec4<f32>>(texel(first));
    return Patch(heads.xy, heads.z, bitcast<vec4<f32>>(texel(first + 1u)));
}

fn ray_of(index: u32) -> Ray {
    let square = patch_of(index);
    opaque_zero = last_bit(square.start);
    // Exact: only a pixel's centre has neighbours.
    let offset = square.offset + within_patch(index);
    return ray_at(number(offset.x, square.offset_tail.x), number(offset.y, square.offset_tail.y));
}

fn range_of(ray: Ray, index: u32) -> vec2<f32> {
    return range_from(ray, patch_of(index).start);
}
