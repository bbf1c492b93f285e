//! A page as pixels.

/// An opaque picture, row by row from the top.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// The red, green and blue of each pixel.
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// The picture after clockwise quarter turns.
    pub fn turned(self, turns: u8) -> Self {
        (0..turns).fold(self, |Self { width, height, pixels }, _| {
            let column = |x| (0..height).rev().map(move |y| y * width + x);
            let pixels = (0..width).flat_map(column).map(|at| pixels[at]).collect();
            Self { width: height, height: width, pixels }
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [&(self.width as u32).to_le_bytes(), self.pixels.as_flattened()].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (width, pixels) = bytes.split_first_chunk()?;
        let (width, pixels) = (u32::from_le_bytes(*width) as usize, pixels.as_chunks().0.to_vec());
        let height = pixels.len().checked_div(width)?;
        (width * height == pixels.len()).then_some(Self { width, height, pixels })
    }
}
