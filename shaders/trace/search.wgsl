// The search of one ray along one surface, which all three passes share.
//
// A pass goes from root to root and from leg to leg for as long as the query wants more and its own
// numbers can prove it. Then it leaves the rest of the span to the next pass.

@group(0) @binding(3) var<storage, read_write> spans: array<Span>;

// The least half-width of a bracket, in lattice steps. If the search is to go on from the bracket's
// end, the first pass needs more room, for a clear sign there.
const FINE_GRAIN = 2.0;
const COARSE_GRAIN = 0x1p-9f / LATTICE;
// From a wider bracket, Newton's method is unlikely to converge.
const WIDEST_BRACKET = 4.0 * COARSE_GRAIN;

// Among several surfaces, survey.wgsl has found the nearest.
fn ray_on_surface(index: u32, status: u32) -> Ray {
    var ray = ray_of(index);
    ray.leaves &= !(ray.leaves_nearest & has_flag(WAS_SURVEYED)) | (status / LEFT_SURFACE == job.surface);
    return ray;
}

// Returns the ray's new status.
fn search(first_ray: Ray, given: Span, earlier: u32, most_expansions: u32) -> u32 {
    let wants_more = asks(ALL) | asks(TRANSMITTANCE);
    let grain = select(FINE_GRAIN, COARSE_GRAIN, wants_more & (PASS == 1));
    var status = earlier;
    var span = given;
    // How far beyond the span's start to expand.
    var lead = FIRST_LEAD;
    var expansions = 0u;
    loop {
        // The later passes have no registers to keep it in.
        var ray = first_ray;
        if PASS > 1 {
            ray = ray_of(span.ray);
        }
        // The first pass expands where the terms are smallest, and the others where they stand. A
        // tail's parameter is a reciprocal, and cannot be shifted.
        let origin = -span.mid * (1.0 / LATTICE);
        let ahead = floor(min(lead, (span.end - span.start) * 0.5));
        let is_fixed = (PASS == 1) | is_tail(span);
        let anchor = pin(select(select(span.start + ahead, origin, is_departing(span)), 0.0, is_fixed));
        let extent = max(abs(span.start - anchor), abs(span.end - anchor));
        let disc = select(0.0, abs(origin - anchor) + WIDEST_DISC, is_departing(span));
        let radius = select(max(extent, disc) * LATTICE, 1.0, is_tail(span));
        let line = line_of(ray, span, anchor * LATTICE, radius);
        let restricted = restrict_to(ray, span, line, anchor * LATTICE, radius);

        let start = span.start;
        var found = Found(STALLED, start, span.end, 1.0);
        if restricted.fits & is_departing(span) {
            let skipped = departure(restricted.polynomial, origin - anchor);
            span.leg = select(MIDDLE, DEPARTING, skipped == 0.0);
            found.start = select(max(start, origin + skipped), start, skipped == 0.0);
        }
        if restricted.fits & !is_departing(span) {
            found.status = CLEAR;
            if found.start < span.end {
                found = first_root(restricted.polynomial, anchor, vec2(found.start, span.end), grain);
            }
        }

        span.start = found.start;
        var has_stalled = found.status == STALLED;
        var is_leg_done = found.status == CLEAR;
        if found.status == ISOLATED {
            let taken = take_root(ray, span, line, anchor, found, status);
            has_stalled = taken.outcome == UNSURE;
            status = taken.status;
            if !has_stalled {
                let goes_on = wants_more | (taken.outcome == PASSED_OVER);
                span.start = found.end;
                span.leg = select(PAST_THE_END, span.leg, goes_on);
                is_leg_done = goes_on & (found.end >= span.end);
            }
        }
        if is_leg_done {
            span = next_leg(ray, span);
        }

        // The next expansion is likely to reach about as far each way as this one carried the search.
        lead = select(FIRST_LEAD, (span.start - start) * 0.75, has_stalled);
        let is_stuck = is_fixed | is_departing(span) | ((lead == 0.0) & (ahead == 0.0));
        expansions++;
        if (span.leg == PAST_THE_END) | (has_stalled & is_stuck) | (expansions >= most_expansions) {
            break;
        }
    }
    if span.leg != PAST_THE_END {
        status += DEBT;
        if (PASS < 3) & !has_flag(IS_BRIEF) {
            let next = select(THIRD_PASS, SECOND_PASS, PASS == 1);
            spans[span.ray] = span;
            put(next, reserve(next), span.ray);
        }
    }
    return status;
}

struct Taken {
    outcome: u32,
    status: u32,
}

const UNSURE = 0u;
const COUNTED = 1u;
// It is just outside the bounds, where a chord has its margin.
const PASSED_OVER = 2u;

// Gives the query an isolated root, unless its bracket is not good enough for that.
fn take_root(ray: Ray, span: Span, line: Line, anchor: f32, found: Found, status: u32) -> Taken {
    let bracket = vec2(found.start, found.end);
    let ends = vec2(pin(found.start - anchor), pin(found.end - anchor)) * LATTICE;
    let mid = span.mid * span.t_half;
    var counts = false;
    if HAS_TAILS & is_tail(span) {
        if found.start * found.end <= 0.0 {
            return Taken(UNSURE, status);
        }
        let far = -span.t_half / (bracket * LATTICE);
        counts = is_in_range(ray, mid, far + gamma(4.0) * abs(far) * vec2(-1.0, 1.0));
    } else {
        // Bounds are convex, so the two ends speak for the root between them.
        let point = values(line.point);
        let direction = values(line.direction);
        let slack = line.slack + gamma(5.0) * (largest(point) + largest(direction) * max(-ends.x, ends.y));
        counts = is_in_range(ray, mid, bracket * LATTICE * span.t_half)
            & is_inside(point + ends.x * direction, slack)
            & is_inside(point + ends.y * direction, slack);
        let reach = slack + 0.51 * (ends.y - ends.x) * largest(direction);
        if !HAS_TAILS & is_outside(pinned(point + pin((ends.x + ends.y) * 0.5) * direction), reach) {
            return Taken(PASSED_OVER, status);
        }
    }

    if asks(ANY) {
        return Taken(select(UNSURE, COUNTED, counts), status | select(0u, MET, counts));
    }
    if asks(TRANSMITTANCE) {
        if counts {
            let before = select(1.0, hits[span.ray].t.x, (status & MET) != 0u);
            hits[span.ray].t.x = before * select(job.clarity.x, job.clarity.y, found.side > 0.0);
        }
        return Taken(select(UNSURE, COUNTED, counts), status | select(0u, MET, counts));
    }

    let step = LATTICE * span.t_half;
    let t = vec2(mid, pin((found.start + found.end) * 0.5 * step));
    let may_be_coarse = is_coarse() & !is_tail(span) & (tolerance_at(t.x + t.y) > 4.0 * FINE_GRAIN * step);
    if may_be_coarse & counts {
        let root = coarse_root(line, ends);
        let hit = Hit(root.normal, root.radius * span.t_half + UNDERFLOW, t, job.surface, span.ray);
        if root.has_normal & is_narrow(hit) {
            return Taken(COUNTED, status | offer(hit, status));
        }
    }
    // The second pass is cheaper than fixed point, if it will do.
    if (PASS == 1) & !is_tail(span) & (may_be_coarse | (found.end - found.start > WIDEST_BRACKET)) {
        return Taken(UNSURE, status);
    }
    let place = reserve(ROOTS);
    // For ALL, a ray's own slot may still be needed for the rest of it.
    let slot = select(span.ray, job.capacity - 1u - place, asks(ALL));
    spans[slot] = Span(span.ray, span.leg, span.t_half, span.mid, found.start, found.end, select(found.side, 0.0, is_tail(span)));
    put(ROOTS, place, slot);
    return Taken(COUNTED, status + DEBT);
}
