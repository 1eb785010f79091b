//! 3MF's core specification, with an object for each surface or solid.

use std::collections::HashSet;
use std::io::{self, BufWriter, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::Mesh;

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

const MODEL: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    // By way of memory, since some readers need an archive's sizes to come before its contents.
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("[Content_Types].xml", CONTENT_TYPES),
        ("_rels/.rels", RELATIONSHIPS),
        ("3D/3dmodel.model", MODEL),
    ] {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    write_model(mesh, &mut BufWriter::new(&mut archive))?;
    out.write_all(archive.finish()?.get_ref())
}

fn write_model(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let pieces = (mesh.pieces.iter()).filter(|piece| !piece.complex.points.is_empty());
    let pieces = pieces.zip((1..).step_by(2));
    writeln!(out, "<resources>")?;
    for (piece, id) in pieces.clone() {
        let ([r, g, b], material) = (piece.colors[0].bytes(), id + 1);
        let base = format!(r##"<base name="front" displaycolor="#{r:02X}{g:02X}{b:02X}"/>"##);
        writeln!(
            out,
            r#"<basematerials id="{material}">{base}</basematerials>"#
        )?;
        let triangles = piece.simplices::<3>();
        // A `model` must be closed, with each edge once in each direction.
        let edges = HashSet::<_>::from_iter(
            triangles
                .iter()
                .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]),
        );
        let is_closed = edges.len() == 3 * triangles.len()
            && edges.iter().all(|&[a, b]| edges.contains(&[b, a]));
        let kind = if is_closed { "model" } else { "surface" };
        writeln!(
            out,
            r#"<object id="{id}" type="{kind}" pid="{material}" pindex="0"><mesh><vertices>"#
        )?;
        for point in &piece.complex.points {
            writeln!(
                out,
                r#"<vertex x="{}" y="{}" z="{}"/>"#,
                point.x, point.y, point.z
            )?;
        }
        writeln!(out, "</vertices><triangles>")?;
        for [a, b, c] in triangles {
            writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?;
        }
        writeln!(out, "</triangles></mesh></object>")?;
    }
    writeln!(out, "</resources><build>")?;
    for (_, id) in pieces {
        writeln!(out, r#"<item objectid="{id}"/>"#)?;
    }
    writeln!(out, "</build></model>")?;
    out.flush()
}
