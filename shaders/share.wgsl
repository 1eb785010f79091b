// The entry point of a first pass, which shares the rays out among its invocations.
//
// A GPU gives each workgroup to whichever core is free. A software adapter gives each core a fixed
// part of the dispatch, and waits for the slowest. So there the host starts spare invocations, and
// each claims its rays as it begins.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    read_uniforms();
    var ticket = id.x;
    if id.x < job.claimants {
        ticket = atomicAdd(&queue.tickets, 1u);
    }
    // Neighbouring invocations go down the columns of one tile.
    var index = ticket / TILE * TILE * job.run + ticket % TILE;
    let end = min(index + TILE * job.run, job.count);
    if index >= end {
        return;
    }
    loop {
        trace(index);
        index += TILE;
        if index >= end {
            break;
        }
    }
}
