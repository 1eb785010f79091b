//! Binary PLY. A line is an `edge`, a point is a vertex that nothing uses, and a face has the colour of
//! its back as `back_red` and so on, which are the format's own names.

use std::io::{self, Write};

use ply_rs_bw::ply::{
    Addable, DefaultElement, ElementDef, Encoding, Header, Property, PropertyDef, PropertyType,
    ScalarType,
};
use ply_rs_bw::writer::Writer;

use crate::Mesh;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let (vertices, normals) = (mesh.vertices(), mesh.normals());
    let (triangles, lines) = (mesh.triangles(), mesh.lines());
    let colors =
        (mesh.pieces.iter()).flat_map(|piece| piece.complex.points.iter().map(|_| piece.colors));
    let colors =
        Vec::from_iter(colors.map(|sides| sides.map(|color| color.bytes().map(Property::UChar))));

    let scalars = |names: &'static [&str], kind: ScalarType| {
        names
            .iter()
            .map(move |&name| (name, PropertyType::Scalar(kind.clone())))
    };
    let normal_names: &[&str] = if normals.is_some() {
        &["nx", "ny", "nz"]
    } else {
        &[]
    };
    let vertex = scalars(&["x", "y", "z"], ScalarType::Double)
        .chain(scalars(normal_names, ScalarType::Float))
        .chain(scalars(&["red", "green", "blue"], ScalarType::UChar));
    let face = [(
        "vertex_indices",
        PropertyType::List(ScalarType::UChar, ScalarType::Int),
    )]
    .into_iter()
    .chain(scalars(
        &["back_red", "back_green", "back_blue"],
        ScalarType::UChar,
    ));
    let vertex = element("vertex", vertices.len(), vertex);
    let face = element("face", triangles.len(), face);
    let edge = element(
        "edge",
        lines.len(),
        scalars(&["vertex1", "vertex2"], ScalarType::Int),
    );

    let mut header = Header::new();
    header.encoding = Encoding::BinaryLittleEndian;
    for element in [&vertex, &face]
        .into_iter()
        .chain((!lines.is_empty()).then_some(&edge))
    {
        header.elements.add(element.clone());
    }
    let writer = Writer::<DefaultElement>::new();
    writer.write_header(out, &header)?;
    let mut row = |element: &ElementDef, values: &mut dyn Iterator<Item = Property>| {
        let row = element.properties.keys().cloned().zip(values).collect();
        writer
            .write_little_endian_element(out, &row, element)
            .map(drop)
    };
    for (index, place) in vertices.iter().enumerate() {
        let normal = normals
            .iter()
            .flat_map(|normals| normals[index].map(|x| Property::Float(x as f32)));
        let place = place.map(Property::Double).into_iter();
        row(
            &vertex,
            &mut place.chain(normal).chain(colors[index][0].clone()),
        )?;
    }
    for corners in triangles {
        let list = Property::ListInt(corners.map(|vertex| vertex as i32).into());
        row(
            &face,
            &mut [list]
                .into_iter()
                .chain(colors[corners[0] as usize][1].clone()),
        )?;
    }
    (lines.into_iter()).try_for_each(|ends| {
        row(
            &edge,
            &mut ends.into_iter().map(|end| Property::Int(end as i32)),
        )
    })
}

fn element<'a>(
    name: &str,
    count: usize,
    properties: impl Iterator<Item = (&'a str, PropertyType)>,
) -> ElementDef {
    let mut element = ElementDef::new(name.into());
    element.count = count;
    for (name, kind) in properties {
        element.properties.add(PropertyDef::new(name.into(), kind));
    }
    element
}
