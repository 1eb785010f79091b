//! A set of pixels, at one bit each.

/// By the pixels' indices, from the lowest bit of the first word on.
#[derive(Default)]
pub(super) struct Mask(pub Vec<u32>);

impl Mask {
    pub fn empty(pixels: usize) -> Self {
        Self(vec![0; pixels.div_ceil(32)])
    }

    pub fn contains(&self, pixel: usize) -> bool {
        (self.0.get(pixel / 32)).is_some_and(|word| word >> (pixel % 32) & 1 == 1)
    }

    /// Returns whether it was new.
    pub fn insert(&mut self, pixel: usize) -> bool {
        let (word, bit) = (&mut self.0[pixel / 32], 1 << (pixel % 32));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

/// The pixels in some words of a mask, ascending, if the first word starts with this one.
pub(super) fn pixels(words: &[u32], first: usize) -> impl Iterator<Item = usize> {
    let occupied = words.iter().enumerate().filter(|(_, word)| **word != 0);
    occupied.flat_map(move |(index, word)| {
        let bits = (0..32).filter(move |bit| word >> bit & 1 == 1);
        bits.map(move |bit| first + 32 * index + bit)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_is_new_once_and_is_listed_in_order() {
        let mut mask = Mask::empty(97);
        let new = [96, 0, 31, 32, 31].map(|pixel| mask.insert(pixel));
        assert_eq!(new, [true, true, true, true, false]);
        assert_eq!(Vec::from_iter(pixels(&mask.0, 64)), [64, 95, 96, 160]);
    }
}
