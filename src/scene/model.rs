//! A scene file's entry for an OpenMC model. It holds the model's own text, so that no other file is read.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::parameters::Overrides;
use super::part::{BoundsEntry, MaterialEntry};
use super::{Scene, Shading, Sides, openmc};
use crate::Error;

#[derive(Deserialize)]
#[serde(rename = "Model", deny_unknown_fields)]
pub(super) struct ModelEntry {
    xml: String,
    bounds: Option<BoundsEntry>,
    cut: Option<BoundsEntry>,
    /// By the ids of the cells.
    #[serde(default)]
    materials: BTreeMap<u32, MaterialEntry>,
}

impl ModelEntry {
    /// Messages call the file `name`.
    pub fn read(
        &self,
        name: &str,
        shading: Shading,
        overrides: &mut Overrides,
    ) -> Result<Scene, Error> {
        let refuse = |cause: String| Error::Scene(format!("{name}: model: {cause}"));
        let read = |entry: &Option<BoundsEntry>| {
            let bounds = entry.as_ref().map(BoundsEntry::read).transpose();
            bounds.map_err(|error| refuse(error.to_string()))
        };
        let mut scene = openmc::read(&format!("{name}: model: xml"), &self.xml, overrides)?;
        match read(&self.bounds)? {
            Some(bounds) => scene = scene.within(&bounds),
            None => scene.cuts.fill(read(&self.cut)?),
        }
        let mut left = BTreeMap::from_iter(&self.materials);
        for (sides, surface) in scene.materials.iter_mut().zip(&scene.surfaces) {
            if let Some((id, entry)) = surface.cell_id().and_then(|id| left.remove_entry(&id)) {
                let front = entry.over(sides.front);
                (front.check(shading)).map_err(|cause| refuse(format!("cell {id}: {cause}")))?;
                *sides = Sides { front, back: front };
            }
        }
        match left.keys().next() {
            Some(id) => Err(refuse(format!("no cell with a material has the id {id}"))),
            None => Ok(scene),
        }
    }
}
