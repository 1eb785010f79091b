//! Binary glTF 2.0: a node for each surface or solid, in the scene's own coordinates.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use crate::Mesh;
use crate::scene::Color;

/// The specification's codes for kinds of primitive, of number, and of buffer.
const POINTS: u32 = 0;
const LINES: u32 = 1;
const TRIANGLES: u32 = 4;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
struct Document {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Value>,
    meshes: Vec<Value>,
}

pub(super) fn write(mesh: &Mesh, is_two_sided: bool, out: &mut impl Write) -> io::Result<()> {
    let mut document = Document::default();
    for piece in mesh
        .pieces
        .iter()
        .filter(|piece| !piece.complex.points.is_empty())
    {
        let positions = document.vectors(piece.complex.points.iter().copied());
        let triangles = piece.simplices::<3>();
        let reversed = triangles
            .iter()
            .filter(|_| is_two_sided)
            .flat_map(|&[a, b, c]| [a, c, b]);
        let front = document.material(piece.colors[0], !is_two_sided);
        let mut primitives = Vec::new();
        for (mode, facing, indices) in [
            (TRIANGLES, 1.0, triangles.concat()),
            (TRIANGLES, -1.0, reversed.collect()),
            (LINES, 1.0, piece.simplices::<2>().concat()),
            (POINTS, 1.0, piece.simplices::<1>().concat()),
        ] {
            if indices.is_empty() {
                continue;
            }
            let mut attributes = json!({"POSITION": positions});
            if mode == TRIANGLES && !piece.normals.is_empty() {
                attributes["NORMAL"] = document
                    .vectors(piece.normals.iter().map(|normal| facing * normal))
                    .into();
            }
            let material = if facing > 0.0 {
                front
            } else {
                document.material(piece.colors[1], false)
            };
            let indices = document.indices(&indices);
            primitives.push(json!({"attributes": attributes, "indices": indices, "material": material, "mode": mode}));
        }
        document.meshes.push(json!({"primitives": primitives}));
    }
    document.write(out)
}

impl Document {
    fn material(&mut self, color: Color, is_double_sided: bool) -> usize {
        let color = color.linear().extend(1.0).to_array();
        self.materials.push(json!({
            "pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0.4},
            "doubleSided": is_double_sided,
        }));
        self.materials.len() - 1
    }

    fn vectors(&mut self, vectors: impl Iterator<Item = DVec3>) -> usize {
        let vectors = Vec::from_iter(vectors.map(|vector| vector.as_vec3()));
        let [min, max] = [Vec3::min, Vec3::max]
            .map(|most| vectors.iter().copied().reduce(most).map(<[f32; 3]>::from));
        let accessor = json!({"componentType": FLOAT, "type": "VEC3", "count": vectors.len(), "min": min, "max": max});
        let words = vectors.iter().flat_map(Vec3::to_array).map(f32::to_bits);
        self.accessor(accessor, words, ARRAY_BUFFER)
    }

    fn indices(&mut self, indices: &[u32]) -> usize {
        let accessor =
            json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len()});
        self.accessor(accessor, indices.iter().copied(), ELEMENT_ARRAY_BUFFER)
    }

    fn accessor(
        &mut self,
        mut accessor: Value,
        words: impl Iterator<Item = u32>,
        target: u32,
    ) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(words.flat_map(u32::to_le_bytes));
        accessor["bufferView"] = self.views.len().into();
        (self.views).push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target}));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn write(self, out: &mut impl Write) -> io::Result<()> {
        let mut root = json!({"asset": {"version": "2.0", "generator": "quadray"}, "scene": 0, "scenes": [{}]});
        // No list may be empty.
        if !self.meshes.is_empty() {
            root["scenes"][0]["nodes"] = (0..self.meshes.len()).collect();
            root["nodes"] = (0..self.meshes.len())
                .map(|mesh| json!({"mesh": mesh}))
                .collect();
            root["buffers"] = json!([{"byteLength": self.bytes.len()}]);
            root["meshes"] = self.meshes.into();
            root["materials"] = self.materials.into();
            root["accessors"] = self.accessors.into();
            root["bufferViews"] = self.views.into();
        }
        let mut text = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks = [(b"JSON", text), (b"BIN\0", self.bytes)];
        let chunks = chunks.iter().filter(|(_, bytes)| !bytes.is_empty());
        let length = 12
            + chunks
                .clone()
                .map(|(_, bytes)| 8 + bytes.len())
                .sum::<usize>();
        let length = u32::try_from(length).map_err(|_| io::ErrorKind::FileTooLarge)?;
        out.write_all([*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
        for (kind, bytes) in chunks {
            out.write_all([(bytes.len() as u32).to_le_bytes(), **kind].as_flattened())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }
}
