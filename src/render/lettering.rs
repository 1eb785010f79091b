//! Figures and the axes' letters, as a pen draws them.

use glam::DVec2;

/// That of a figure, from 0 at the top.
pub(super) const HEIGHT: f64 = 8.0;

/// The room after each character.
const GAP: f64 = 2.0;

/// Polylines, parted by commas. Each vertex is two digits: rightwards, and downwards.
fn outline(character: char) -> &'static str {
    match character {
        '0' => "10 30 42 46 38 18 06 02 10",
        '1' => "02 20 28",
        '2' => "01 10 30 41 43 08 48",
        '3' => "01 10 30 41 43 34 24, 34 45 47 38 18 07",
        '4' => "38 30 06 46",
        '5' => "40 10 04 13 33 44 47 38 18 07",
        '6' => "30 20 11 03 07 18 38 47 45 34 14 05",
        '7' => "00 40 18",
        '8' => "14 03 01 10 30 41 43 34 14 05 07 18 38 47 45 34",
        '9' => "18 28 37 45 41 30 10 01 03 14 34 43",
        '-' => "04 34",
        '.' => "08 08",
        'e' => "05 45 44 33 13 04 07 18 48",
        'x' => "02 47, 42 07",
        'y' => "02 27, 42 27 19 09",
        'z' => "02 42 07 47",
        _ => "",
    }
}

/// The chords of a text, and its width.
pub(super) fn chords(text: &str) -> (Vec<[DVec2; 2]>, f64) {
    let (mut chords, mut left) = (Vec::new(), 0.0);
    for character in text.chars() {
        let vertex = |digits: &str| {
            let [x, y] = [0, 1].map(|at| f64::from(digits.as_bytes()[at] - b'0'));
            DVec2::new(left + x, y)
        };
        let mut right = left;
        for polyline in outline(character).split(',') {
            let vertices = Vec::from_iter(polyline.split_whitespace().map(vertex));
            right = vertices.iter().map(|vertex| vertex.x).fold(right, f64::max);
            chords.extend(vertices.array_windows::<2>());
        }
        left = right + GAP;
    }
    (chords, left - GAP)
}
