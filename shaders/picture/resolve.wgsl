// From a pixel's samples to its colour. In a scene with no secondary rays, they are shaded here too.

@compute @workgroup_size(WORKGROUP)
fn resolve_pixels(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    var counts = vec3(0u);
    if begin_picture(id.x) {
        job.samples = select(job.samples, 0u, ARE_CENTRES);
        let first = id.x * max(job.samples, 1u);
        let pixel = pixel_of(first);
        if all(pixel < view.size) {
            counts = resolve(pixel, first);
        }
    }
    add_to_tally(counts, ARE_CENTRES & !IS_TRACED, lane);
}

// Returns the pixel's share of the statistics. If one of its rays is undecided, the host draws it.
fn resolve(pixel: vec2<u32>, first: u32) -> vec3<u32> {
    let samples = max(job.samples, 1u);
    var total = vec4(0.0);
    var shown = vec4(0.0);
    var counts = vec3(0u);
    var is_undecided = false;
    var sample = first;
    loop {
        let at = finished(pixel, sample);
        let light = vec4(at.light, 1.0 - at.clarity) + scene.background * at.clarity;
        total += light;
        // Cut off at white, so that one ray on a highlight cannot outweigh the rest of its pixel.
        shown += min(light, vec4(light.w));
        counts += at.counts;
        is_undecided |= at.is_undecided == 1u;
        sample++;
        if ARE_CENTRES | (sample == first + samples) {
            break;
        }
    }
    if is_undecided {
        set_bit(select(scene.deferred, scene.undecided, ARE_CENTRES), pixel);
        return vec3(0u);
    }

    let color = encode(shown.xyz / max(shown.w, UNDERFLOW), shown.w / f32(samples));
    let earlier = word(scene.pixels + index_of(pixel));
    atomicStore(&image[scene.pixels + index_of(pixel)], color);
    if scene.linear != ABSENT {
        for (var i = 0; i < 4; i++) {
            store_float(scene.linear + 4u * index_of(pixel) + i, total[i] / f32(samples));
        }
    }
    if !ARE_CENTRES && queues.tally.round <= FOLLOWED_PIXELS && differ(earlier, color) {
        mark_around(pixel);
    }
    return counts;
}

fn finished(pixel: vec2<u32>, sample: u32) -> Interaction {
    if IS_TRACED {
        return interactions[sample];
    }
    let status = status_of(sample);
    var at = meet(unlit(), camera_ray(offset_of(sample, pixel)), sample, status);
    if ARE_CENTRES {
        at.is_undecided |= u32(!keep_centre(pixel, sample, status));
    }
    if (status & MET) != 0u {
        at.light = shade(at, material_at(at.material), 1.0, 0u);
        at.clarity = 0.0;
    }
    return at;
}

// Something lies between the centres here, so it may do so beside this pixel too.
fn mark_around(pixel: vec2<u32>) {
    var at = 0u;
    while at < 9u {
        let other = vec2<i32>(pixel + vec2(at % 3u, at / 3u)) - 1;
        if all(other >= vec2(0)) && all(other < vec2<i32>(view.size)) {
            mark(vec2<u32>(other));
        }
        at++;
    }
}

const SRGB_STEPS = 16384.0;

// Four bytes: sRGB, from light that is rounded as for the host's table, and alpha.
fn encode(light: vec3<f32>, alpha: f32) -> u32 {
    let linear = round(light * (SRGB_STEPS - 1.0)) / (SRGB_STEPS - 1.0);
    let curved = 1.055 * pow(max(linear, vec3(0.003)), vec3(1.0 / 2.4)) - 0.055;
    return pack4x8unorm(vec4(select(curved, 12.92 * linear, linear <= vec3(0.0031308)), alpha));
}
