// What one point of a surface makes of the lights.
//
// The twin of src/render/lighting.rs.

// The unit vector from a point towards a lamp, and the distance to it.
fn towards(lamp: Lamp, point: vec3<f32>) -> vec4<f32> {
    var way = vec4(lamp.place, FAR);
    if lamp.is_point {
        let direction = unit(lamp.place - point);
        way = vec4(direction, min(dot(direction, lamp.place - point), FAR));
    }
    return way;
}

// The share of light that comes back along a secondary ray.
fn transmittance(ray: u32) -> f32 {
    var share = 1.0;
    if (status_of(ray) & MET) != 0u {
        share = 0.0;
        if job.query == TRANSMITTANCE {
            share = hits[ray].t.x;
        }
    }
    return share;
}

// The linear light that an interaction sends to the eye. `openness` is the share of its sky that is
// clear, and its shadow rays start at `shadows`.
fn shade(at: Interaction, material: Material, openness: f32, shadows: u32) -> vec3<f32> {
    var matte = scene.ambient;
    var gloss = vec3(0.0);
    var index = 0u;
    while index < scene.lamps {
        let lamp = lamp_at(index);
        let way = towards(lamp, at.head).xyz;
        let incidence = dot(at.normal, way);
        var color = select(vec3(0.0), lamp.color, incidence > 0.0);
        if IS_TRACED && lamp.caster >= 0 {
            color *= transmittance(shadows + u32(lamp.caster));
        }
        matte += color * (material.diffuse * incidence);
        gloss += color * highlight(at, way, incidence, material.shininess);
        index++;
    }
    let light = material.color * matte * openness + gloss * material.specular;
    if IS_SURFER {
        return linear_from_srgb(floor(min(light, vec3(1.0)) * 255.0 + 0.5) / 255.0);
    }
    return light;
}

fn highlight(at: Interaction, way: vec3<f32>, incidence: f32, shininess: f32) -> f32 {
    if IS_SURFER {
        let cosine = clamp(dot(at.normal, unit(way + at.eye)), UNDERFLOW, 1.0);
        return exp2(max(shininess * log2(cosine), -100.0));
    }
    let root = max((dot(reflect(-at.eye, at.normal), way) - 1.0) * shininess * 0.125 + 1.0, 0.01);
    let square = root * root;
    return min(4.0 * incidence, 1.0) * (square * square) * (square * square);
}

fn linear_from_srgb(value: vec3<f32>) -> vec3<f32> {
    return select(pow((value + 0.055) / 1.055, vec3(2.4)), value / 12.92, value <= vec3(0.04045));
}
