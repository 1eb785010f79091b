// A scene's lights and materials, and the planes of the strip that is being drawn.

struct Scene {
    // Colours are in the space that the shading adds them in, but for the background's.
    ambient: vec3<f32>,
    lamps: u32,
    // Linear, and multiplied by its alpha.
    background: vec4<f32>,
    // The lamps that cast shadows.
    casters: u32,
    // How far occlusion reaches.
    distance: f32,
    // Whether other strips lie above and below this one, and its first row in the picture.
    is_cut: vec2<u32>,
    top: u32,
    // Where each plane starts in the image, or ABSENT. The first has a word for each pixel.
    pixels: u32,
    colors: u32,
    alpha: u32,
    depth: u32,
    normals: u32,
    linear: u32,
    // These have a bit for each pixel: its centre is undecided; it has been marked to be drawn
    // again; and that is left to the host.
    undecided: u32,
    claimed: u32,
    deferred: u32,
}

struct Lamp {
    // A unit vector towards it, or if it is a point, its place.
    place: vec3<f32>,
    is_point: bool,
    color: vec3<f32>,
    // Its ray's place among the shadow rays, or negative if it casts none.
    caster: i32,
}

struct Material {
    color: vec3<f32>,
    diffuse: f32,
    specular: f32,
    shininess: f32,
    opacity: f32,
}

@group(1) @binding(0) var<uniform> given_scene: Scene;
// Two rows for each lamp, and then for the front and the back of each surface.
@group(1) @binding(1) var<storage, read> table: array<vec4<f32>>;

var<private> scene: Scene;

fn begin_picture(invocation: u32) -> bool {
    let has_work = begin_job(invocation);
    view = given_view;
    scene = given_scene;
    scene.lamps = steering(scene.lamps);
    scene.alpha = steering(scene.alpha);
    scene.depth = steering(scene.depth);
    scene.normals = steering(scene.normals);
    scene.linear = steering(scene.linear);
    return has_work;
}

fn lamp_at(index: u32) -> Lamp {
    let first = table[2u * index];
    let second = table[2u * index + 1u];
    return Lamp(first.xyz, first.w > 0.0, second.xyz, i32(second.w));
}

fn material_at(index: u32) -> Material {
    let first = table[2u * (scene.lamps + index)];
    let second = table[2u * (scene.lamps + index) + 1u];
    return Material(first.xyz, first.w, second.x, second.y, second.z);
}

fn index_of(pixel: vec2<u32>) -> u32 {
    return pixel.y * view.size.x + pixel.x;
}

fn store_float(at: u32, x: f32) {
    atomicStore(&image[at], bitcast<u32>(x));
}

fn has_bit(plane: u32, pixel: vec2<u32>) -> bool {
    return ((word(plane + index_of(pixel) / 32u) >> (index_of(pixel) % 32u)) & 1u) == 1u;
}

// Returns whether it was new.
fn set_bit(plane: u32, pixel: vec2<u32>) -> bool {
    let bit = 1u << (index_of(pixel) % 32u);
    return (atomicOr(&image[plane + index_of(pixel) / 32u], bit) & bit) == 0u;
}
