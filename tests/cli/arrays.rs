//! Rays and hits in `.npy`.

use crate::sandbox::{SPHERE, Sandbox, split_npy};

/// Each value is exact in `f32`.
pub const RAYS: [[f64; 8]; 3] = [
    [0.5, 0.25, -3.0, 0.0, 0.0, 1.0, 3.0, 9.0],
    [2.0, 0.0, -3.0, 0.0, 0.0, 1.0, 0.0, f64::INFINITY],
    [-1.125, 0.0, 0.75, 2.0, 0.5, 0.0, -1.0, 8.0],
];

fn header(descr: &str, fortran_order: bool, shape: &str) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let dictionary =
        format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': ({shape}), }}");
    let padded = format!("{dictionary:245}\n");
    [b"\x93NUMPY\x01\0\xf6\0", padded.as_bytes()].concat()
}

fn npy(
    dtype: &str,
    fortran_order: bool,
    shape: &str,
    values: impl IntoIterator<Item = f64>,
) -> Vec<u8> {
    let mut bytes = header(&format!("'{dtype}'"), fortran_order, shape);
    for value in values {
        match dtype {
            "<f4" => bytes.extend((value as f32).to_le_bytes()),
            ">f4" => bytes.extend((value as f32).to_be_bytes()),
            ">f8" => bytes.extend(value.to_be_bytes()),
            "<i8" => bytes.extend((value as i64).to_le_bytes()),
            ">i2" => bytes.extend((value as i16).to_be_bytes()),
            "|i1" => bytes.extend((value as i8).to_le_bytes()),
            _ => bytes.extend(value.to_le_bytes()),
        }
    }
    bytes
}

/// The first `columns` columns of these rays as an array.
pub fn array(rays: &[[f64; 8]], columns: usize, dtype: &str, fortran_order: bool) -> Vec<u8> {
    let rows = rays.len();
    let value = |at: usize| {
        if fortran_order {
            rays[at % rows][at / rows]
        } else {
            rays[at / columns][at % columns]
        }
    };
    npy(
        dtype,
        fortran_order,
        &format!("{rows}, {columns}"),
        (0..rows * columns).map(value),
    )
}

#[test]
fn every_form_of_array_reads_as_csv_does() {
    let sandbox = Sandbox::new();
    let cast = format!("cast -e {SPHERE} --backend cpu --rays");
    for columns in [6, 8] {
        let csv: String = RAYS
            .map(|ray| format!("{:?}\n", &ray[..columns]).replace(['[', ']'], ""))
            .concat();
        let expected = sandbox.pipe(&format!("{cast} -"), csv).succeeds();
        for dtype in ["<f4", ">f4", "<f8", ">f8"] {
            for fortran_order in [false, true] {
                let bytes = array(&RAYS, columns, dtype, fortran_order);
                sandbox.write("rays.npy", &bytes);
                assert_eq!(
                    sandbox.run(&format!("{cast} rays.npy")).succeeds(),
                    expected
                );
                assert_eq!(
                    sandbox.pipe(&format!("{cast} -"), bytes).succeeds(),
                    expected
                );
            }
        }
    }
}

#[test]
fn numpys_ordinary_arrays_read_as_csv_does() {
    let cast = |input: Vec<u8>| {
        Sandbox::new()
            .pipe(&format!("cast -e {SPHERE} --rays -"), input)
            .succeeds()
    };
    let ray = [0.0, -1.0, 0.0, 1.0, 2.0, 0.0];
    let csv = |count| cast("0,-1,0,1,2,0\n".repeat(count).into());
    for dtype in ["<i8", ">i2", "|i1", "f8", "<d", "=f8"] {
        assert_eq!(cast(npy(dtype, false, "6,", ray)), csv(1), "{dtype}");
        assert_eq!(
            cast(npy(dtype, false, "2, 3, 6", ray.repeat(6))),
            csv(6),
            "{dtype}"
        );
    }
    let halves = [0_u16, 0xbc00, 0, 0x3c00, 0x4000, 0].map(u16::to_le_bytes);
    assert_eq!(
        cast([header("'<f2'", false, "1, 6"), halves.concat()].concat()),
        csv(1)
    );

    let fields = "[('name', '<U1'), ('dz', '|u1'), ('dy', '<f4'), ('dx', '>i2'), ('o', '<f8', (3,)), ('from_surface', '<i4')]";
    let origin = [0.0, -1.0, 0.0].map(f64::to_le_bytes).concat();
    let record = [
        b"a\0\0\0\0",
        &2_f32.to_le_bytes()[..],
        &[0, 1],
        &origin,
        &[0; 4],
    ]
    .concat();
    let leaving = "ox,oy,oz,dx,dy,dz,from_surface\n0,-1,0,1,2,0,0\n".repeat(2);
    assert_eq!(
        cast([header(fields, false, "2,"), record.repeat(2)].concat()),
        cast(leaving.into())
    );
}

#[test]
fn a_long_array_comes_back_in_order_with_its_length() {
    let rays: Vec<_> = (1..=140_000)
        .map(|height| [0.0, 0.0, f64::from(height), 0.0, 0.0, -1.0, 0.0, 0.0])
        .collect();
    let sandbox = Sandbox::new();
    for fortran_order in [false, true] {
        sandbox.write("rays.npy", array(&rays, 6, "<f4", fortran_order));
        sandbox
            .run("cast -e z --rays rays.npy -o hits.npy")
            .succeeds();
        let bytes = sandbox.read("hits.npy");
        let (dictionary, data) = split_npy(&bytes);
        assert!(dictionary.contains("'shape':(140000,)"), "{dictionary}");
        assert_eq!(data.len(), 140_000 * 65);
        for (ray, row) in (0..).zip(data.chunks(65)) {
            assert_eq!(row[..8], i64::to_le_bytes(ray));
            assert!(
                (f64::from_le_bytes(*row[9..].first_chunk().unwrap()) - (ray + 1) as f64).abs()
                    <= 1e-9
            );
        }
    }
}

#[test]
fn a_structured_array_holds_what_csv_does() {
    let sandbox = Sandbox::new();
    sandbox.write("rays.npy", array(&RAYS, 8, "<f8", false));
    let cast = format!("cast -e {SPHERE} --rays rays.npy --query all");
    let csv = sandbox
        .run(&cast)
        .succeeds()
        .replace("miss", "0")
        .replace("hit", "1");
    sandbox.run(&format!("{cast} -o hits.npy")).succeeds();

    let bytes = sandbox.read("hits.npy");
    let (dictionary, mut data) = split_npy(&bytes);
    assert_eq!(
        dictionary,
        "{'descr':[('ray','<i8'),('kind','|u1'),('t','<f8'),('t_lo','<f8'),('t_hi','<f8'),\
         ('multiplicity','<i4'),('nx','<f8'),('ny','<f8'),('nz','<f8'),('surface','<i4')],\
         'fortran_order':False,'shape':(4,),}"
    );
    for line in csv.lines().skip(1) {
        for (field, text) in line.split(',').enumerate() {
            let expected: Vec<u8> = match field {
                0 => text.parse::<i64>().unwrap().to_le_bytes().into(),
                1 => vec![text.parse().unwrap()],
                5 | 9 => text.parse::<i32>().unwrap().to_le_bytes().into(),
                _ => text.parse::<f64>().unwrap().to_le_bytes().into(),
            };
            assert_eq!(
                data.split_off(..expected.len()).unwrap(),
                expected,
                "field {field} of {line}"
            );
        }
    }
    assert!(data.is_empty());
}

#[test]
fn bad_arrays_are_refused_from_files_and_pipes() {
    let good = array(&RAYS, 6, "<f8", false);
    let mut with_nan = RAYS;
    with_nan[2][4] = f64::NAN;
    let sandbox = Sandbox::new();
    for (bytes, parts) in [
        (array(&with_nan, 6, "<f4", true), ["row 2", "dy is NaN"]),
        (good[..good.len() - 50].into(), ["row 1", "cut off"]),
        (
            array(&RAYS, 6, "<f8", true)[..good.len() - 8].into(),
            ["row 2", "cut off"],
        ),
        (good[..40].into(), ["header", "cut off"]),
        (good.repeat(2), ["more data", "3 rows"]),
        (
            npy("<f8", false, "18446744073709551615, 8", []),
            ["row 0", "cut off"],
        ),
        (npy("<f8", false, "-1, 6", []), ["header", "damaged"]),
        (npy("<f8", false, "2, 7", [1.0; 14]), ["(2, 7)", "N x 6"]),
        (
            npy("<f8", false, "6, 2", [1.0; 12]),
            ["(6, 2)", "transpose"],
        ),
        (npy("<f8", true, "2, 2, 6", [1.0; 24]), ["grid", "C order"]),
        (npy("<c8", false, "1, 6", [1.0; 6]), ["<c8", "astype"]),
        (
            npy("<i8", false, "6,", [1e19; 6]),
            ["ox is an integer", "astype"],
        ),
        (header("[('ox', '<f8')]", false, "0,"), ["no column", "oy"]),
        (header(&"[".repeat(100), false, "0,"), ["header", "damaged"]),
    ] {
        sandbox.write("rays.npy", &bytes);
        sandbox
            .run("cast -e z --rays rays.npy -o hits.npy")
            .refuses(&parts);
        sandbox
            .pipe("cast -e z --rays - -o hits.npy", bytes)
            .refuses(&parts);
    }
    assert_eq!(sandbox.files(), ["rays.npy"]);
}
