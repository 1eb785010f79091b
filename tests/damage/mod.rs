//! Seeded damage to sound input, as editors, transfers and slips of the hand do it.

use fastrand::Rng;

/// Punctuation, awkward numbers and awkward characters, of all the formats.
const SCRAPS: &str = "( ) [ ] { } , ; : = \" ' \\ # / * ^ - + . _ e | /* // \\u r#\" 0 1 9 -0 -1 \
    1e308 1e-320 1e999 inf NaN 65 16385 4294967296 18446744073709551615 99999999999999999999 \
    x ² − é 𝑥 √ \u{feff} \u{a0} \0 \t \r \n \r\n";

/// Damaged copies of these originals, in turn. `QUADRAY_SOAK` multiplies their number.
pub fn copies<T: AsRef<[u8]>>(originals: &[T], count: usize) -> impl Iterator<Item = Vec<u8>> {
    let soak = std::env::var("QUADRAY_SOAK").map_or(1, |factor| factor.parse().unwrap());
    let scraps = Vec::from_iter(SCRAPS.split(' ').chain([" "]));
    let mut rng = Rng::with_seed(8);
    let originals = originals.iter().cycle().take(count * soak);
    originals.map(move |original| {
        let mut bytes = original.as_ref().to_vec();
        // Mostly one fault, so that the parser gets far; now and then so many that only noise is left.
        let faults = match rng.u8(..20) {
            0 => bytes.len(),
            1..8 => rng.usize(2..5),
            _ => 1,
        };
        for _ in 0..faults {
            spoil(&mut bytes, &scraps, &mut rng, faults < 5);
        }
        bytes
    })
}

fn spoil(bytes: &mut Vec<u8>, scraps: &[&str], rng: &mut Rng, may_resize: bool) {
    let start = rng.usize(..=bytes.len());
    let mut range = start..bytes.len().min(start + rng.usize(..4).pow(2));
    let scrap = scraps[rng.usize(..scraps.len())].into();
    let new = match rng.u8(..10) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 if may_resize => bytes[range.clone()].repeat(1 << rng.u8(1..10)),
        3 if may_resize => return bytes.truncate(start),
        // A whole number gives way, which leaves the syntax sound.
        4..8 => {
            let is_part = |at: &usize| matches!(bytes[*at], b'0'..=b'9' | b'.');
            let first = (start..bytes.len()).find(is_part).unwrap_or(start);
            range = first
                ..(first..bytes.len())
                    .find(|at| !is_part(at))
                    .unwrap_or(bytes.len());
            let numbers = scraps.iter().filter(|scrap| scrap.parse::<f64>().is_ok());
            rng.choice(Vec::from_iter(numbers))
                .unwrap()
                .as_bytes()
                .into()
        }
        _ => scrap,
    };
    bytes.splice(range, new);
}
