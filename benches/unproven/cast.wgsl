// The rest of the unproven kernel: rays through a ball, and what is kept of their hits. The host adds
// `first_root`, `gradient` and the constants.

struct Ray { origin: vec3f, tmin: f32, direction: vec3f, tmax: f32, leaving: u32 }
struct Hit { normal: vec3f, t: f32, t_lo: f32, t_hi: f32, kind: u32, surface: u32 }
// As in quadray, a camera or a lamp that moves compiles nothing.
struct Lamp { towards: vec3f, color: vec3f }
struct View { position: vec3f, forward: vec3f, right: vec3f, up: vec3f, color: vec3f, lamps: array<Lamp, 4> }

@group(0) @binding(0) var<storage, read> rays: array<Ray>;
@group(0) @binding(1) var<storage, read_write> hits: array<Hit>;
// A colour and a depth for each pixel.
@group(0) @binding(2) var<storage, read_write> pixels: array<vec2u>;
@group(0) @binding(3) var<uniform> view: View;

const MISS = -1.0;

// The unit normal and `t`, for a unit direction.
fn trace(origin: vec3f, direction: vec3f) -> vec4f {
    let middle = -dot(origin, direction);
    let point = origin + middle * direction;
    let room = RADIUS * RADIUS - dot(point, point);
    if room > 0.0 {
        let half = sqrt(room);
        let s = first_root(point, direction, half);
        if s < half {
            return vec4(normalize(gradient(point + s * direction)), middle + s);
        }
    }
    return vec4(0.0, 0.0, 0.0, MISS);
}

@compute @workgroup_size(64)
fn incoherent(@builtin(global_invocation_id) id: vec3u) {
    let hit = trace(rays[id.x].origin, rays[id.x].direction);
    hits[id.x] = Hit(hit.xyz, hit.w, hit.w, hit.w, u32(hit.w != MISS), 0u);
}

// A workgroup takes a tile of 8 by 8 pixels.
@compute @workgroup_size(64)
fn camera(@builtin(global_invocation_id) id: vec3u) {
    let tile = id.x / 64u;
    let pixel = vec2(tile % (SIDE / 8u), tile / (SIDE / 8u)) * 8u + vec2(id.x, id.x / 8u) % 8u;
    let place = ((vec2f(pixel) + 0.5) * (2.0 / f32(SIDE)) - 1.0) * RADIUS;
    let hit = trace(view.position + place.x * view.right - place.y * view.up, view.forward);

    let normal = faceForward(hit.xyz, view.forward, hit.xyz);
    let light = lit(normal, view.lamps[0]) + lit(normal, view.lamps[1]) + lit(normal, view.lamps[2]) + lit(normal, view.lamps[3]);
    let color = pow(light, vec3(1.0 / 2.2));
    pixels[pixel.y * SIDE + pixel.x] = vec2(pack4x8unorm(vec4(color, 1.0)), bitcast<u32>(hit.w));
}

// The matte and the glossy light from one lamp.
fn lit(normal: vec3f, lamp: Lamp) -> vec3f {
    let gloss = pow(max(dot(reflect(view.forward, normal), lamp.towards), 0.01), 8.0);
    return lamp.color * (view.color * max(dot(normal, lamp.towards), 0.0) + gloss);
}
