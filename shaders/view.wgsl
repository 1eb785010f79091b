// A camera, and the strip of its picture that is on the device.
//
// In a picture, points and `t` are counted from a reference point near the surfaces, on the ray
// through a reference pixel. So a distant camera costs no accuracy.

struct View {
    // The changes of a ray's origin and direction with each column and each row of offset from the
    // reference, and the direction there.
    origin_across: Point,
    origin_down: Point,
    direction_across: Point,
    direction_down: Point,
    direction: Point,
    // The reference, from the strip's top left corner.
    reference: vec2<f32>,
    size: vec2<u32>,
    // How far each coordinate of these rays may be from the camera's own, near the surfaces.
    slack: f32,
    // How much further for each unit of `t`, if a surface goes on to infinity.
    drift: f32,
    // `t` at the camera.
    start: f32,
    // Where in the image the queue of marked pixels starts, and the places of a pixel's samples.
    marked: u32,
    places: u32,
}

@group(0) @binding(1) var<uniform> given_view: View;
// A picture's planes, or the caller's own hits.
@group(0) @binding(8) var<storage, read_write> image: array<atomic<u32>>;

var<private> view: View;

fn word(at: u32) -> u32 {
    return atomicLoad(&image[at]);
}

fn tiles_across() -> u32 {
    return (view.size.x + TILE - 1u) / TILE;
}

// The column and row of the tile that this centre ray belongs to. A workgroup takes one tile.
fn tile_of(index: u32) -> vec2<u32> {
    let tile = job.first + index / (TILE * TILE);
    return vec2(tile % tiles_across(), tile / tiles_across());
}

// The pixel of a sample. Where a tile overhangs the strip, it is outside that.
fn pixel_of(index: u32) -> vec2<u32> {
    if job.samples == 0u {
        return tile_of(index) * TILE + vec2(index, index / TILE) % TILE;
    }
    let pixel = word(view.marked + queues.tally.wave_start + index / job.samples);
    return vec2(pixel & 0xffffu, pixel >> 16u);
}

// The offset of a sample from the reference. It is exact, since places have only ten bits.
fn offset_of(index: u32, pixel: vec2<u32>) -> vec2<f32> {
    var place = vec2(0.5);
    if job.samples != 0u {
        let packed = word(view.places + index % job.samples);
        place = vec2(f32(packed & 0xffffu), f32(packed >> 16u)) * (1.0 / f32(PLACES));
    }
    return vec2<f32>(pixel) - view.reference + place;
}
