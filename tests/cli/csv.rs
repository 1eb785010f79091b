//! Rays in CSV, as people save it.

use crate::sandbox::{Outcome, SPHERE, Sandbox, utf16};

const CLEAN: &str = "ox,oy,oz,dx,dy,dz\n0.5,0.25,-3,0,0,1\n-1.125,0,0.1,2,0.5,0\n";

fn cast(input: impl AsRef<[u8]> + Send) -> Outcome {
    Sandbox::new().pipe(&format!("cast -e {SPHERE} --rays - --backend cpu"), input)
}

#[test]
fn every_encoding_reads_as_the_clean_file_does() {
    let expected = cast(CLEAN).succeeds();
    assert_eq!(expected.matches(",hit,").count(), 2);
    let marked = format!("\u{feff}{CLEAN}");
    for input in [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        [b"Rayons \xe0 l'entr\xe9e\n", CLEAN.as_bytes()].concat(),
    ] {
        assert_eq!(cast(&input).succeeds(), expected, "{input:?}");
    }
}

#[test]
fn every_dialect_reads_as_the_clean_file_does() {
    let expected = cast(CLEAN).succeeds();
    let (header, bare) = CLEAN.split_once('\n').unwrap();
    let mut inputs = vec![
        format!("# {header}\n{}", bare.replace(',', " ")),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("{header}\n{}", bare.replacen('\n', &format!("\n{header}\n"), 1)),
        "DZ,Dy,dx, O_z ,oy (m),\"OX\"\n1,0,0,-3,0.25,0.5\n0,0.5,2,0.1,0,-1.125\n".into(),
        "# columns: dx dy dz ox oy oz\n0 0 1 0.5 0.25 -3\n2 0.5 0 -1.125 0 0.1\n".into(),
        ",ox,oy,oz,note,dx,dy,dz,x\n0,0.5,0.25,-3,\"a, \"\"b\"\"\nc\",0,0,1,7\n1,-1.125,0,0.1,,2,0.5,0\n".into(),
        "x,y,z,u,v,w,t_max\n0.5,0.25,-3,0,0,1,\n-1.125,0,0.1,2,0.5,0,Inf\n".into(),
        "\"0,5\",\"0,25\",-3,0,0,1\n\"-1,125\",0,\"0,1\",2,\"0,5\",0\n".into(),
        "id,ox,oy,oz,dx,dy,dz\n#1,0.5,0.25,-3,0,0,1\n# a note\n#2,-1.125,0,0.1,2,0.5,0\n".into(),
        "# id ox oy oz dx dy dz\n%a 0.5 0.25 -3 0 0 1\n%b -1.125 0 0.1 2 0.5 0\n".into(),
        "id,ox,oy,oz,dx,dy,dz\n\"#1\",0.5,0.25,-3,0,0,1\ntotal internal,-1.125,0,0.1,2,0.5,0\n".into(),
        "ox, oy, oz, note, dx, dy, dz\n0.5, 0.25, -3, \"a, b\", 0, 0, 1\n-1.125, 0, 0.1, , 2, 0.5, 0\n".into(),
        format!("{header}\n{}", bare.replace(',', " ")),
        "5E-1,+.25,−3.,0,0,1,first\n-1.125D0,0,0.1,2,0.5,0,second\n".into(),
    ];
    for table in [CLEAN, bare] {
        let with = |delimiter| table.replace(',', delimiter);
        inputs.extend(["\t", ";", "|", " ", ", ", " \t  "].map(with));
        inputs.extend(["\t", ";", " "].map(|delimiter| with(delimiter).replace('.', ",")));
        inputs.extend(
            [
                "\r\n",
                "\r",
                ",,\n",
                "\n\n,,,,,\n",
                " # a remark\n",
                "\n# 1,2,3,4,5,6\n",
            ]
            .map(|end| table.replace('\n', end)),
        );
        inputs.extend(
            ["Rays of run 7, 2024\n\n", "Rays in x, y and z,,,\n"]
                .map(|title| format!("{title}{table}")),
        );
        inputs.push(
            table
                .lines()
                .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")))
                .collect(),
        );
        inputs.push(table.trim_end().into());
    }
    for input in inputs {
        let outcome = cast(&input);
        assert_eq!(
            (&*outcome.stderr, &*outcome.stdout),
            ("", expected.as_bytes()),
            "{input}"
        );
    }
}

#[test]
fn a_range_is_read_by_its_usual_names() {
    let table = |names| format!("ox,oy,oz,dx,dy,dz,{names}\n0,0,-3,0,0,1,3,9\n0,0,-3,0,0,1,0,1\n");
    let expected = cast(table("tmin,tmax")).succeeds();
    assert!(expected.contains("0,hit,") && expected.contains("1,miss,"));
    for names in [
        "mint,maxt",
        "near,far",
        "t0,t1",
        "t_start,t_end",
        "tNear,tFar",
    ] {
        assert_eq!(cast(table(names)).succeeds(), expected, "{names}");
    }
}

#[test]
fn quoted_line_breaks_are_followed_through_a_long_file() {
    let (count, header) = (40_000, "ox,oy,oz,dx,dy,dz,note\n");
    let table = |note: &str| header.to_owned() + &format!("0,0,-3,0,0,1,{note}\n").repeat(count);
    let decoys = format!("\"{}\"", "\n2,0,-3,0,0,1,x".repeat(15));
    assert_eq!(cast(table(&decoys)).succeeds(), cast(table("")).succeeds());
    cast(table(&decoys) + "0,0,0,0,0,0").refuses(&[&format!("row {}", 16 * count + 2)]);
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_by_row() {
    for (input, parts) in [
        ("0,0,0,1,0,0\n\n0,nan,0,1,0,0", ["row 3", "oy is NaN"]),
        ("0,0,0,0,0,0", ["row 1", "direction is zero"]),
        ("1e999,0,0,1,0,0", ["row 1", "not finite"]),
        ("0,0,0,1,0,0,2,1", ["row 1", "tmin is greater"]),
        ("0,0,abc,1,0,0\n0,0,0,1,0,0", ["row 1", "oz is `abc`"]),
        ("0,0,0,1,0,0\n#N/A,0,0,1,0,0", ["row 2", "#N/A"]),
        ("0,0,0,1,0,0\n0,,0,1,0,0", ["row 2", "oy is empty"]),
        ("0,0,0,1,0,0\n0,0,0,1", ["row 2", "cut off"]),
        ("0,0,0,1,0,0\n0,0,\"0", ["row 2", "quote"]),
        ("0,0,0,1,0", ["row 1", "5 of the 6"]),
        ("7,0,0,0,1,0,0", ["row 1", "7 columns"]),
        ("ox,oy,oz,dx,dy,dz\n0,5,0,0,1,0,0", ["row 2", "7 columns"]),
        ("ox,oy,oz,dx,dy,dzz\n0,0,0,1,0,0", ["row 1", "no column dz"]),
        ("ox,oy,oz,dx,dy,dz,OX\n0,0,0,1,0,0,0", ["row 1", "ox twice"]),
        ("ox,oy,oz,dx,dy,dz,tmx\n0,0,0,1,0,0,1", ["row 1", "tmax"]),
        ("ox,oy,oz,dx,dy,dz,t1\n0,0,0,1,0,0,1", ["`t1`", "Rename"]),
        (
            "ox,oy,oz,dx,dy,dz,max_distance\n0,0,0,1,0,0,1",
            ["`maxdistance`", "tmax"],
        ),
        (
            "id,ox,oy,oz,dx,dy,dz\n1,0,0,0,1,0,0\n#2,0,0,0,1,0,0",
            ["row 3", "labelled `#2`"],
        ),
        (
            "id,ox,oy,oz,dx,dy,dz\n1,0,0,0,1,0,0\nTotal,0,0,0,1,0,0",
            ["row 3", "`Total`"],
        ),
        ("0,0,0,1,0,0,a\n0,0,0,1,0,0,MEAN:", ["row 2", "summary"]),
        (
            "0,0,0,1,0,0,a\n0,0,0,1,0,0,\"b\n0,0,0,1,0,0,c",
            ["row 2", "quote"],
        ),
        ("a,b,c,d,e,f\n0,0,0,1,0,0", ["row 1", "names are not known"]),
        (
            "0,1,2,3,4,5\n0.0,0.0,0.0,1.0,0.0,0.0",
            ["row 1", "column numbers"],
        ),
        ("0,5;0;0;1;0;0\n1.234;0;0;1;0;0", ["row 2", "ambiguous"]),
        ("1,234\t0\t0\t1\t0\t0", ["row 1", "ambiguous"]),
        ("Dear reader,\nno rays here", ["row 1", "ox,oy,oz"]),
        ("PK\x03\x04", ["standard input", ".npz"]),
        ("\0\0\0\0\0\0\0\0", ["standard input", "neither"]),
    ] {
        let outcome = cast(input);
        outcome.refuses(&parts);
        assert!(outcome.stdout.is_empty(), "{input}");
    }
}
