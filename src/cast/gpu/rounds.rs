//! The search of a camera's rays on [local forms](super::local).
//!
//! Far from its point of expansion, a local form's terms cancel again. The rays that stall there,
//! or get too wide a bracket, come back in further rounds, on forms that are expanded where they
//! stopped.

use bytemuck::Zeroable;
use fearless_simd::Level;

use super::layout::{Job, PackedSpan, Record};
use super::local::{Cell, Mould};
use super::submit::Work;
use crate::cast::cpu::in_lanes;
use crate::cast::sheet::{Patch, TILE};

/// The side of a cell in each further round. Beside a singular curve, only a small one will do.
const SIDES: [u32; 7] = [TILE, 2, 2, 2, 2, 2, 2];
/// If no more than one ray in this many is left, the next rung is cheaper than another round.
const FEW: usize = 1024;

pub(super) struct Search<'a> {
    pub work: &'a Work<'a>,
    pub level: Level,
    /// The rays that one submission may take.
    pub most: usize,
}

impl Search<'_> {
    /// One record for each of a patch's `side` by `side` rays.
    pub(super) fn run(
        &self,
        mould: Mould<'_>,
        patches: &[Patch],
        side: u32,
    ) -> Result<Vec<Record>, String> {
        let each = (side * side) as usize;
        // From here on, a patch's `ray` is its place among the records.
        let placed = |(index, patch): (usize, &Patch)| Patch {
            ray: index * each,
            ..*patch
        };
        let mut pending = Vec::from_iter(patches.iter().enumerate().map(placed));
        let mut records = vec![Record::zeroed(); patches.len() * each];
        let cells = match side {
            1 => mould.gather(&mut pending),
            _ => Vec::from_iter(pending.iter().map(|tile| mould.tile(tile))),
        };
        self.round(&mould, &cells, side, |first, done| {
            records[first..][..each].copy_from_slice(done)
        })?;

        let mut pending = stalled(&pending, side, &records);
        for side in SIDES {
            if pending.len() * FEW <= records.len() {
                break;
            }
            let mould = mould.for_stalled_rays(side);
            self.round(&mould, &mould.gather(&mut pending), 1, |ray, done| {
                // A wide bracket is still worth more than none.
                if done[0].bracket().hi.is_finite() || records[ray].bracket().hi.is_infinite() {
                    records[ray] = done[0];
                }
            })?;
            // A ray that a small cell has not moved needs more digits.
            pending.retain_mut(|ray| {
                let record = records[ray.ray];
                let earlier = std::mem::replace(&mut ray.start, record.bracket().lo);
                record.is_open() && (side == TILE || ray.start > earlier)
            });
        }
        Ok(records)
    }

    /// Hands the records of each of these cells' patches to `keep`, with its `ray`.
    fn round(
        &self,
        mould: &Mould<'_>,
        mut cells: &[Cell<'_>],
        side: u32,
        mut keep: impl FnMut(usize, &[Record]),
    ) -> Result<(), String> {
        let each = (side * side) as usize;
        while !cells.is_empty() {
            // Within the room that as many spans would take.
            let mut rays = 0;
            let fitting = cells.iter().take_while(|cell| {
                let as_spans = mould.most_bytes(cell).div_ceil(size_of::<PackedSpan>());
                rays += as_spans.max(cell.patches.len() * each);
                rays <= self.most
            });
            let now;
            (now, cells) = cells.split_at(fitting.count().max(1));
            let input = in_lanes!(self.level, zero: f64s => mould.pack(zero, now));
            let patches = now.iter().flat_map(|cell| cell.patches);
            let job = Job::camera(mould.beam, patches.clone().count(), side);
            self.work.submit(job, input.into_iter(), |done| {
                for (patch, done) in patches.zip(done.chunks(each)) {
                    keep(patch.ray, done);
                }
            })?;
        }
        Ok(())
    }
}

/// The open rays of these patches, each as a patch that starts where it stopped.
fn stalled(patches: &[Patch], side: u32, records: &[Record]) -> Vec<Patch> {
    let mut rays = Vec::new();
    for patch in patches {
        let records = &records[patch.ray..][..(side * side) as usize];
        // Most patches have none, and this test is branch-free.
        if !records
            .iter()
            .fold(false, |any, record| any | record.is_open())
        {
            continue;
        }
        for ((ray, first), record) in (patch.ray..).zip(patch.positions(side)).zip(records) {
            if record.is_open() {
                let start = record.bracket().lo;
                rays.push(Patch { first, ray, start });
            }
        }
    }
    rays
}
