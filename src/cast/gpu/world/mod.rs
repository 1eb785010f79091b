//! A [`World`] on the device. One kernel takes a ray all the way, through the BVH and every universe.

mod tables;

use std::sync::Arc;

use bytemuck::cast_slice;

use super::device::{Device, Fault};
use super::layout::MOST_WORK;
use super::pace::Pace;
use super::source::Build;
use crate::world::{Content, Kernel, ROOT, World};

/// The operations in a unit of a kernel's work.
const OPERATIONS: usize = 100;

pub(super) struct ResidentWorld {
    pub build: Build,
    pub tables: wgpu::BindGroup,
    /// For hits, and for tracks.
    pub paces: [Arc<Pace>; 2],
}

impl ResidentWorld {
    /// `clarities` are those of each surface's front and back, if a query needs them. `None` if the CPU must
    /// do the work.
    pub(super) fn new(
        device: &Device,
        world: &World,
        clarities: &[[f32; 2]],
    ) -> Result<Option<Self>, Fault> {
        let Some((build, (mut rows, root))) =
            build(world).and_then(|build| Some((build, tables::rows(world)?)))
        else {
            return Ok(None);
        };
        let entry = [root, rows.len() as u32, 0, 0];
        let shares = clarities.as_flattened().chunks(4);
        rows.extend(
            shares
                .map(|four| [0, 1, 2, 3].map(|at| four.get(at).map_or(0, |share| share.to_bits()))),
        );
        if size_of_val(&rows[..]) as u64 > device.wgpu.limits().max_storage_buffer_binding_size {
            return Ok(None);
        }
        Ok(Some(Self {
            build,
            tables: device.tables(cast_slice(&entry), cast_slice(&rows))?,
            paces: [(); 2].map(|()| Pace::new(MOST_WORK as usize * OPERATIONS).into()),
        }))
    }
}

/// `None` if a degree is too high, or a model has other parts beside it.
fn build(world: &World) -> Option<Build> {
    let degrees = world.forms.iter().map(|form| match &form.kernel {
        Kernel::General(general) => general.degree,
        _ => 0,
    });
    let (highest, parts) = (
        degrees.max().unwrap_or(0),
        world.universes[ROOT as usize].cells.len(),
    );
    let is_nested = world.cells[..parts]
        .iter()
        .any(|cell| matches!(cell.content, Content::Universe(..)));
    let degree = Build::DEGREES
        .into_iter()
        .find(|&degree| degree >= highest)?;
    (!is_nested || parts == 1).then_some(Build { degree, is_nested })
}
