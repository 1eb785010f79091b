// From a sample's first hit to the point that is shaded.

// A ray's share of the statistics: itself, whether it hit, and whether it was culled.
fn counts_of(status: u32) -> vec3<u32> {
    return vec3(1u, u32((status & MET) != 0u), u32((status & SEARCHED) == 0u));
}

// A sample that has met nothing yet.
fn unlit() -> Interaction {
    var at: Interaction;
    at.clarity = 1.0;
    return at;
}

// Moves a sample on to its ray's hit, if that has one.
fn meet(earlier: Interaction, ray: Ray, index: u32, status: u32) -> Interaction {
    var at = earlier;
    at.counts += counts_of(status);
    at.is_undecided |= u32(!is_decided(status));
    if (status & MET) != 0u {
        let hit = hits[index];
        let span = Span(index, MIDDLE, 1.0, hit.t.x, 0.0, 0.0, 0.0);
        let line = rough_line(ray, span, hit.t.y, 0.0);
        at.head = line.point;
        at.eye = -unit(line.direction);
        if IS_TRACED {
            // Just before its enclosure, so in front of every surface, however close another lies behind this one.
            let point = double_line(ray, span, pin(hit.t.y - 1.5 * hit.radius), 0.0).point;
            at.head = vec3(point[0].x, point[1].x, point[2].x);
            at.tail = vec3(point[0].z, point[1].z, point[2].z);
        }
        let is_back = dot(hit.normal, at.eye) < 0.0;
        at.normal = select(hit.normal, -hit.normal, is_back);
        at.surface = hit.surface;
        at.material = 2u * hit.surface + u32(is_back);
    }
    return at;
}

// Keeps the depth and the normal of a pixel's centre, if they are wanted. Returns whether the depth
// is still right once it is a single f32.
fn keep_centre(pixel: vec2<u32>, index: u32, status: u32) -> bool {
    var hit = Hit(vec3(0.0), 0.0, vec2(FAR, 0.0), 0u, 0u);
    if (status & MET) != 0u {
        hit = hits[index];
    }
    // These come first in the image.
    if is_audited(index_of(pixel)) {
        let t = select(vec2(-FAR, 0.0), hit.t, is_decided(status));
        for (var i = 0; i < 2; i++) {
            store_float(index_of(pixel) / job.audit.x * 2u + i, t[i]);
        }
    }
    if scene.normals != ABSENT {
        for (var axis = 0; axis < 3; axis++) {
            store_float(scene.normals + 3u * index_of(pixel) + axis, hit.normal[axis]);
        }
    }
    if scene.depth == ABSENT {
        return true;
    }
    let t = pin(hit.t.x + hit.t.y);
    store_float(scene.depth + index_of(pixel), t);
    hit.radius += gamma(2.0) * abs(t);
    return ((status & MET) == 0u) | is_narrow(hit);
}
