//! The search of a camera's rays on [local forms](super::local).
//!
//! Far from its point of expansion, a local form's terms cancel again. The rays that stall there,
//! or get too wide a bracket, come back in further rounds, on forms that are expanded where they
//! stopped.

use fearless_simd::Level;

use super::input::{Hold, Texel};
use super::layout::{Job, LocalPatch, Record};
use super::local::{Cell, Mould};
use super::submit::Work;
use crate::cast::cpu::in_lanes;
use crate::cast::crew;
use crate::cast::sheet::{Patch, TILE};

/// The side of a cell in each further round. Beside a singular curve, only a small one will do.
const SIDES: [u32; 7] = [TILE, 2, 2, 2, 2, 2, 2];
/// If no more than one ray in this many is left, the next rung is cheaper than another round.
const FEW: usize = 1024;
/// The most that the forms and patches of a submission may take.
const MOST_BYTES: usize = 16 << 20;
/// The cells that one task packs, and the rays of a [`Lot`].
const PARCEL: usize = 64;
const LOT: usize = 1 << 15;

pub(super) struct Search<'a> {
    pub work: &'a Work<'a>,
    pub level: Level,
    /// The rays that one submission may take.
    pub most: usize,
}

impl Search<'_> {
    /// Fills in one record for each of a patch's `side` by `side` rays.
    pub(super) fn run(
        &self,
        mould: Mould<'_>,
        (patches, side): (&[Patch], u32),
        records: &mut [Record],
    ) -> Result<(), String> {
        if side == 1 {
            let mut rays = Vec::from_iter((0..).zip(patches).map(|(ray, &at)| Patch { ray, ..at }));
            let found = self.single_rays(&mould, &mould.gather(&mut rays))?;
            for (ray, record) in rays.iter().zip(found) {
                records[ray.ray] = record;
            }
        } else {
            let tiles = Vec::from_iter(patches.iter().map(|tile| mould.tile(tile)));
            self.round(&mould, (&tiles, side), records)?;
        }

        let few = records.len() / FEW;
        let lots = (patches.chunks(LOT / (side * side) as usize)).zip(records.chunks_mut(LOT));
        let mut lots = crew::map(lots, |(patches, records)| Lot::new(patches, side, records));
        for side in SIDES {
            lots.retain(|lot| !lot.stalled.is_empty());
            if lots.iter().map(|lot| lot.stalled.len()).sum::<usize>() <= few {
                break;
            }
            self.resume(&mould.for_stalled_rays(side), &mut lots)?;
        }
        Ok(())
    }

    /// One further round, for the stalled rays of all lots.
    fn resume(&self, mould: &Mould<'_>, lots: &mut [Lot<'_>]) -> Result<(), String> {
        let cells = crew::map(lots.iter_mut(), |lot| mould.gather(&mut lot.stalled)).concat();
        let mut found = &*self.single_rays(mould, &cells)?;
        let shares = lots.iter_mut().map(|lot| {
            let share = found.split_off(..lot.stalled.len());
            (lot, share.expect("a record for each ray"))
        });
        crew::map(shares, |(lot, found)| lot.update(found, mould.side));
        Ok(())
    }

    /// The records of these cells' rays, in order.
    fn single_rays(&self, mould: &Mould<'_>, cells: &[Cell<'_>]) -> Result<Vec<Record>, String> {
        let mut records = Record::blanks(patches_in(cells));
        self.round(mould, (cells, 1), &mut records)?;
        Ok(records)
    }

    /// Fills in the records of these cells' patches, in order.
    fn round(
        &self,
        mould: &Mould<'_>,
        (mut cells, side): (&[Cell<'_>], u32),
        mut records: &mut [Record],
    ) -> Result<(), String> {
        let each = (side * side) as usize;
        while !cells.is_empty() {
            let totals = cells.iter().scan((0, 0, 0), |(count, rays, bytes), cell| {
                *count += 1;
                *rays += cell.patches.len() * each;
                *bytes += mould.most_bytes(cell);
                (*count == 1 || *rays <= self.most && *bytes <= MOST_BYTES)
                    .then_some((*count, *rays, *bytes))
            });
            let (count, rays, bytes) = totals.last().expect("the first cell");
            let (now, done);
            ((now, cells), (done, records)) = (cells.split_at(count), records.split_at_mut(rays));
            self.work.submit(bytes, done, |hold| {
                self.load(mould, now, hold);
                Job::camera(mould.beam, rays / each, side)
            })?;
        }
        Ok(())
    }

    /// The patches come first, in order. Their forms follow as they get ready.
    fn load(&self, mould: &Mould<'_>, cells: &[Cell<'_>], hold: &Hold<'_>) {
        let with_bay = |cells| (cells, hold.claim::<LocalPatch>(patches_in(cells)));
        let tasks = Vec::from_iter(cells.chunks(PARCEL).map(with_bay));
        let level = self.level;
        crew::map(tasks.into_iter(), |(cells, mut patches)| {
            let parcel = in_lanes!(level, zero: f64s => mould.pack(zero, cells));
            let mut forms = hold.claim::<Texel>(parcel.forms.len());
            forms.put(&parcel.forms);
            (parcel.patches(forms.first)).for_each(|patch| patches.put(&[patch]));
        });
    }
}

fn patches_in(cells: &[Cell<'_>]) -> usize {
    cells.iter().map(|cell| cell.patches.len()).sum()
}

/// The records that one task looks after between rounds.
struct Lot<'a> {
    records: &'a mut [Record],
    /// The rays that go on, each as a patch that starts where it stopped. Its `ray` is its place
    /// among those records.
    stalled: Vec<Patch>,
}

impl<'a> Lot<'a> {
    /// After the first round on these patches.
    fn new(patches: &[Patch], side: u32, records: &'a mut [Record]) -> Self {
        let (each, mut stalled) = ((side * side) as usize, Vec::new());
        for (index, (patch, records)) in patches.iter().zip(records.chunks(each)).enumerate() {
            // Most patches have none, and this test is branch-free.
            if !(records.iter()).fold(false, |any, record| any | record.is_open()) {
                continue;
            }
            for ((ray, first), record) in (index * each..).zip(patch.positions(side)).zip(records) {
                if record.is_open() {
                    let start = record.bracket().lo;
                    stalled.push(Patch { first, ray, start });
                }
            }
        }
        Self { records, stalled }
    }

    /// Takes what cells of this side have found for the stalled rays, in order.
    fn update(&mut self, found: &[Record], side: u32) {
        let mut found = found.iter();
        self.stalled.retain_mut(|ray| {
            let (record, new) = (&mut self.records[ray.ray], found.next().expect("a record"));
            // A wide bracket is still worth more than none.
            if new.bracket().hi.is_finite() || record.bracket().hi.is_infinite() {
                *record = *new;
            }
            // A ray that a small cell has not moved needs more digits.
            let earlier = std::mem::replace(&mut ray.start, record.bracket().lo);
            record.is_open() && (side == TILE || ray.start > earlier)
        });
    }
}
