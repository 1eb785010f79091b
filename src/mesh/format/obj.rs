//! Wavefront OBJ, with colours after the coordinates, as Blender and MeshLab read them.

use std::io::{self, Write};

use crate::Mesh;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    for piece in &mesh.pieces {
        let [r, g, b] = piece.colors[0].0;
        for point in &piece.complex.points {
            writeln!(
                out,
                "v {:?} {:?} {:?} {r:.4} {g:.4} {b:.4}",
                point.x, point.y, point.z
            )?;
        }
    }
    let normals = mesh.normals();
    for [x, y, z] in normals.iter().flatten() {
        writeln!(out, "vn {x:.6} {y:.6} {z:.6}")?;
    }
    for [a, b, c] in mesh
        .triangles()
        .into_iter()
        .map(|corners| corners.map(|vertex| vertex + 1))
    {
        match normals {
            Some(_) => writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?,
            None => writeln!(out, "f {a} {b} {c}")?,
        }
    }
    for [a, b] in mesh.lines() {
        writeln!(out, "l {} {}", a + 1, b + 1)?;
    }
    (mesh.points().into_iter()).try_for_each(|vertex| writeln!(out, "p {}", vertex + 1))
}
