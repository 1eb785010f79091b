// Puts four pixels into the planes that the host keeps: three bytes each, and apart from those, alpha.

@compute @workgroup_size(WORKGROUP)
fn pack_pixels(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_picture(id.x) {
        return;
    }
    var pixels: vec4<u32>;
    for (var i = 0; i < 4; i++) {
        pixels[i] = word(scene.pixels + 4u * id.x + i);
    }
    let colors = pixels & vec4(0xffffffu);
    for (var i = 0; i < 3; i++) {
        atomicStore(&image[scene.colors + 3u * id.x + i], (colors[i] >> (8 * i)) | (colors[i + 1] << (24 - 8 * i)));
    }
    if scene.alpha != ABSENT {
        let alpha = (pixels >> vec4(24u)) << vec4(0u, 8u, 16u, 24u);
        atomicStore(&image[scene.alpha + id.x], alpha.x | alpha.y | alpha.z | alpha.w);
    }
}
