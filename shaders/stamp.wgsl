// The last kernel of a submission. One that a watchdog has killed can look as if it had succeeded.

@compute @workgroup_size(1)
fn main() {
    begin_job();
    queues.tally.stamp = job.stamp;
}
