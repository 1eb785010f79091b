// How the rays of a first pass are shared out among its invocations.
//
// A GPU gives each workgroup to whichever core is free. A software adapter gives each core a fixed
// part of the dispatch, and waits for the slowest. So there the host starts spare invocations, and
// each claims its rays as it begins.

// The rays of one invocation, which may be none: from `first`, every TILE-th before `end`.
struct Run {
    first: u32,
    end: u32,
}

fn claim_run(invocation: u32) -> Run {
    var ticket = invocation;
    if invocation < job.claimants {
        ticket = atomicAdd(&queue.tickets, 1u);
    }
    // Neighbouring invocations go down the columns of one tile.
    let first = ticket / TILE * TILE * job.run + ticket % TILE;
    return Run(first, min(first + TILE * job.run, job.count));
}
