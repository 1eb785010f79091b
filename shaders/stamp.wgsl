// The last kernel of a submission, which is only there to be counted. A submission that a watchdog
// has killed can look as if it had succeeded.

@compute @workgroup_size(1)
fn stamp() {
    begin_job(0u);
}
