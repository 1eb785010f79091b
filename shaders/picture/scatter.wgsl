// Makes each interaction's secondary rays: first those to its sky, and then one to each lamp that
// casts shadows.
//
// The twin of src/render/sky.rs, which says more.

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_picture(id.x) {
        return;
    }
    let sample = interaction_of(id.x);
    let normal = interactions[sample].normal;
    let each = job.fan - scene.casters;
    let ray = id.x % job.fan;
    var way = vec4(normal, -1.0);
    if ray < each {
        // The samples of a pixel deal out its directions.
        let samples = max(job.samples, 1u);
        let pixel = pixel_of(sample) + vec2(0u, scene.top);
        way = vec4(to_sky(pixel, ray * samples + sample % samples, each * samples, normal), scene.distance);
    } else {
        // Such lamps come first.
        let to_lamp = towards(lamp_at(ray - each), interactions[sample].head);
        way = select(way, to_lamp, dot(normal, to_lamp.xyz) > 0.0);
    }
    rays[id.x] = bitcast<vec4<u32>>(way);
}

const TAU = 6.283185307179586;
const GOLDEN = 0x9e3779b9u;
const ROOT_THREE = 0xbb67ae85u;

fn to_sky(pixel: vec2<u32>, index: u32, count: u32, normal: vec3<f32>) -> vec3<f32> {
    let place = hilbert_index(pixel);
    let steps = f32(index) + f32(((place * GOLDEN) >> 19u) | 1u) * 0x1p-13f;
    let angle = f32(bitcast<i32>(index * GOLDEN + place * ROOT_THREE)) * (TAU * 0x1p-32);
    let sizes = sqrt(vec2(steps, f32(count) - steps) / f32(count));

    let sign = select(1.0, -1.0, normal.z < -0.125);
    let a = -1.0 / (sign + normal.z);
    let b = normal.x * normal.y * a;
    let tangent = vec3(1.0 + sign * normal.x * normal.x * a, sign * b, -sign * normal.x);
    let bitangent = vec3(b, sign + normal.y * normal.y * a, -normal.y);
    return (tangent * cos(angle) + bitangent * sin(angle)) * sizes.x + normal * sizes.y;
}

fn hilbert_index(pixel: vec2<u32>) -> u32 {
    var at = pixel;
    var index = 0u;
    for (var level = 7; level >= 0; level--) {
        let bits = (at >> vec2(level)) & vec2(1u);
        index = 4u * index + ((3u * bits.x) ^ bits.y);
        at = select(at, select(at.yx, ~at.yx, bits.x == 1u), bits.y == 0u);
    }
    return index;
}
