//! Mesh files. Each holds the vertices exactly, so what is proven of a mesh is true of its file.

mod glb;
mod obj;
mod ply;
mod three_mf;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use glam::DVec3;

use super::complex::Complex;
use super::geometry::Aabb;
use super::{Doubt, Mesh, Unproven};
use crate::Error;

/// A format of mesh files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Binary STL: triangles alone, in `f32`.
    Stl,
    /// Wavefront OBJ: triangles, lines and points, with normals and the front's colour.
    Obj,
    /// Binary PLY: triangles, lines and points, with normals and both sides' colours.
    Ply,
    /// Binary glTF: triangles, lines and points in `f32`, with normals and the front's colour.
    Glb,
    /// The same, with every triangle a second time, reversed and in the back's colour.
    TwoSidedGlb,
    /// 3MF: triangles alone, in millimetres, with the front's colour.
    ThreeMf,
}

impl MeshFormat {
    /// The formats by the endings of their files' names.
    pub const ENDINGS: &[(&str, Self)] = &[
        ("stl", Self::Stl),
        ("obj", Self::Obj),
        ("ply", Self::Ply),
        ("glb", Self::Glb),
        ("3mf", Self::ThreeMf),
    ];

    /// The one that the ending of a file's name asks for, in any case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let ending = path.as_ref().extension()?;
        let known = Self::ENDINGS
            .iter()
            .find(|(own, _)| ending.eq_ignore_ascii_case(own));
        known.map(|&(_, format)| format)
    }

    /// Whether it can hold lines and points.
    fn has_thin_parts(self) -> bool {
        !matches!(self, Self::Stl | Self::ThreeMf)
    }
}

impl Mesh {
    /// The mesh just as a format holds it. Vertices that must become `f32`s are moved there by an isotopy,
    /// and any that cannot be is a [doubt](Self::doubts). So are the lines and points that it cannot hold,
    /// which are left out: the distance bound then holds with them put back.
    ///
    /// # Errors
    /// If the coordinates are beyond the range of the format's numbers.
    pub fn stored_as(&self, format: MeshFormat) -> Result<Self, Error> {
        let mut mesh = self.clone();
        for piece in mesh.pieces.iter_mut().filter(|_| !format.has_thin_parts()) {
            let thin = Vec::from_iter(
                piece
                    .complex
                    .maximal()
                    .into_iter()
                    .filter(|simplex| simplex.len() < 3),
            );
            if !thin.is_empty() {
                let places = thin
                    .iter()
                    .map(|simplex| Aabb::of(simplex.places(&piece.complex.points)));
                mesh.doubts.extend(Doubt::round(
                    Unproven::ThinParts,
                    places,
                    self.aabb().size(),
                ));
                piece.complex =
                    Complex::compacted(&piece.complex.points, piece.complex.triangles().copied());
                piece.complex.stratify();
                piece.normals.clear();
            }
        }
        // Most programs read 3MF's decimals into `f32`.
        if !matches!(format, MeshFormat::Obj | MeshFormat::Ply) {
            let aabb = mesh.aabb();
            let reach = aabb.min.abs().max(aabb.max.abs()).max_element();
            if reach.is_finite() && reach > 0.0 && !(1e-30..1e38).contains(&reach) {
                let cause = "its coordinates are beyond the range of f32; give it a size, or write OBJ or PLY";
                return Err(Error::Mesh(cause.into()));
            }
            let mut points = mesh.pieces.iter().flat_map(|piece| &piece.complex.points);
            if points.any(|point| point.as_vec3().as_dvec3() != *point) {
                mesh.round(f32::MANTISSA_DIGITS);
            }
        }
        Ok(mesh)
    }

    /// Writes it [as a format holds it](Self::stored_as).
    ///
    /// # Errors
    /// If the writer fails, or the mesh is too large for the format.
    pub fn write(&self, format: MeshFormat, writer: impl Write) -> io::Result<()> {
        let (mesh, mut writer) = (
            self.stored_as(format).map_err(io::Error::other)?,
            BufWriter::new(writer),
        );
        match format {
            MeshFormat::Stl => write_stl(&mesh, &mut writer),
            MeshFormat::Obj => obj::write(&mesh, &mut writer),
            MeshFormat::Ply => ply::write(&mesh, &mut writer),
            MeshFormat::Glb => glb::write(&mesh, false, &mut writer),
            MeshFormat::TwoSidedGlb => glb::write(&mesh, true, &mut writer),
            MeshFormat::ThreeMf => three_mf::write(&mesh, &mut writer),
        }?;
        writer.flush()
    }
}

fn write_stl(mesh: &Mesh, writer: &mut impl Write) -> io::Result<()> {
    let (vertices, short) = (mesh.vertices(), |v: DVec3| {
        stl_io::Vector::new(v.as_vec3().into())
    });
    let triangle = |corners: [u32; 3]| {
        let corners @ [a, b, c] = corners.map(|vertex| DVec3::from(vertices[vertex as usize]));
        stl_io::Triangle {
            normal: short((b - a).cross(c - a).normalize_or_zero()),
            vertices: corners.map(short),
        }
    };
    stl_io::write_stl(writer, mesh.triangles().into_iter().map(triangle))
}
