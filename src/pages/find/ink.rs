//! Telling ink from paper, measuring the staves' size, and straightening a scan.

use crate::pages::Picture;

/// The number of tiles along a page's longer side, in each of which the paper has one shade.
const TILES: usize = 40;
/// The darkness from which a pixel is ink, where 255 is that of the page's darkest print.
const DARK: u8 = 125;
/// The darkness from which a thin line is ink, and by how much it must stand out from both sides.
/// What shows through from the back of the leaf is fainter and has softer edges.
const FAINT: u8 = 36;
const RIDGE: i32 = 28;
/// The least contrast of print, out of 255. A blank page's grain is not raised to look like ink.
const LEAST_CONTRAST: usize = 80;
/// The range of distances between staff lines that is looked for, in pixels.
const SPACES: std::ops::Range<usize> = 4..64;
/// The steepest skew that is undone, in radians: 6 degrees.
const STEEPEST: f32 = 0.105;
/// The columns from one that is sampled to the next, in measuring the whole page.
const SAMPLING: usize = 5;

/// A value for each pixel, row by row from the top.
pub struct Plane<T> {
    pub width: usize,
    pub height: usize,
    values: Vec<T>,
}

/// How much darker each pixel is than the paper around it.
pub type Darkness = Plane<u8>;
/// Whether each pixel is ink.
pub type Ink = Plane<bool>;

impl<T: Copy + Default> Plane<T> {
    fn from_fn(width: usize, height: usize, value: impl Fn(i32, i32) -> T) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height as i32 {
            values.extend((0..width as i32).map(|x| value(x, y)));
        }
        Self { width, height, values }
    }

    /// The value of a pixel. Beyond the edges there is blank paper.
    pub fn at(&self, x: i32, y: i32) -> T {
        let is_inside = (x as usize) < self.width && (y as usize) < self.height;
        if is_inside { self.values[y as usize * self.width + x as usize] } else { T::default() }
    }

    /// The plane after a clockwise quarter turn.
    pub fn turned(&self) -> Self {
        Self::from_fn(self.height, self.width, |x, y| self.at(y, self.height as i32 - 1 - x))
    }

    /// Where a point of the plane that was straightened by `skew` lay before.
    pub fn skewed(&self, (sin, cos): (f32, f32), x: f32, y: f32) -> [f32; 2] {
        let middle = [self.width as f32 / 2.0, self.height as f32 / 2.0];
        let (x, y) = (x - middle[0], y - middle[1]);
        [middle[0] + x * cos - y * sin, middle[1] + x * sin + y * cos]
    }
}

/// The value below which `share` of those counted lie.
fn centile(counts: &[usize; 256], share: f32) -> usize {
    let (wanted, mut seen) = (share * counts.iter().sum::<usize>() as f32, 0);
    let reaches = |count: &usize| {
        seen += count;
        seen as f32 >= wanted
    };
    counts.iter().position(reaches).unwrap_or(255)
}

impl Darkness {
    pub fn of(Picture { width, height, pixels }: &Picture) -> Self {
        let grey = |[red, green, blue]: [u8; 3]| {
            (usize::from(red) + 2 * usize::from(green) + usize::from(blue)) / 4
        };
        let tile = width.max(height).div_ceil(TILES);
        let (mut values, mut all) = (Vec::with_capacity(pixels.len()), [0; 256]);
        for band in pixels.chunks(tile * width) {
            let mut counts = vec![[0; 256]; width.div_ceil(tile)];
            for row in band.chunks(*width).step_by(2) {
                for (counts, pixels) in counts.iter_mut().zip(row.chunks(tile)) {
                    pixels.iter().for_each(|pixel| counts[grey(*pixel)] += 1);
                }
            }
            let papers = counts.iter().map(|counts| centile(counts, 0.8).max(LEAST_CONTRAST));
            let shade = |paper: usize| -> [u8; 256] {
                std::array::from_fn(|grey| (255 * paper.saturating_sub(grey) / paper) as u8)
            };
            let shades: Vec<_> = papers.map(shade).collect();
            for row in band.chunks(*width) {
                for (shades, pixels) in shades.iter().zip(row.chunks(tile)) {
                    values.extend(pixels.iter().map(|pixel| shades[grey(*pixel)]));
                }
            }
        }
        values.iter().step_by(SAMPLING).for_each(|dark| all[usize::from(*dark)] += 1);
        all[..LEAST_CONTRAST].fill(0);
        let print = centile(&all, 0.85).max(LEAST_CONTRAST);
        let raised: [u8; 256] = std::array::from_fn(|dark| (255 * dark / print).min(255) as u8);
        values.iter_mut().for_each(|dark| *dark = raised[usize::from(*dark)]);
        Self { width: *width, height: *height, values }
    }

    pub fn ink(&self) -> Ink {
        Ink::from_fn(self.width, self.height, |x, y| {
            let own = self.at(x, y);
            let stands_out = |dx: i32, dy: i32| {
                // The mean along the line evens out the paper's grain.
                let across = |off: i32| {
                    let along = |on: i32| self.at(x + dx * off + dy * on, y + dy * off + dx * on);
                    [-2, 0, 2].map(|on| i32::from(along(on))).iter().sum::<i32>() / 3
                };
                let beside = self.at(x - dx, y - dy).max(self.at(x + dx, y + dy));
                own > beside / 2 + beside / 8 && across(0) - across(-3).max(across(3)) >= RIDGE
            };
            own >= FAINT && (own >= DARK || stands_out(0, 1) || stands_out(1, 0))
        })
    }

    /// The page turned back by `skew`, in radians.
    pub fn straightened(&self, skew: f32) -> Self {
        let turn = skew.sin_cos();
        Self::from_fn(self.width, self.height, |x, y| {
            // The shift keeps both positive, so that a cast rounds them down.
            let [x, y] = self.skewed(turn, x as f32, y as f32).map(|it| (it + 1024.0) * 256.0);
            let (x, y) = (x as i32 - (1024 << 8), y as i32 - (1024 << 8));
            let mix = |a: i32, b: i32, share: i32| a + (((b - a) * (share & 255)) >> 8);
            let row = |y| mix(self.at(x >> 8, y).into(), self.at((x >> 8) + 1, y).into(), x);
            mix(row(y >> 8), row((y >> 8) + 1), y) as u8
        })
    }
}

/// The size of a page's staves.
#[derive(Debug, Clone, Copy)]
pub struct Gauge {
    /// The commonest distance between staff lines, in pixels.
    pub space: f32,
    /// The number of places at which five lines were seen at that distance.
    pub sightings: usize,
}

impl Ink {
    /// The middles of the stretches of ink along a line of pixels.
    fn middles(pixels: impl Iterator<Item = bool>) -> Vec<f32> {
        let (mut middles, mut run) = (Vec::new(), 0);
        for (at, is_ink) in pixels.enumerate() {
            if !is_ink && run > 0 {
                middles.push(at as f32 - run as f32 / 2.0);
            }
            run = if is_ink { run + 1 } else { 0 };
        }
        middles
    }

    fn column(&self, x: usize) -> Vec<f32> {
        Self::middles(self.values[x..].iter().step_by(self.width).copied())
    }

    /// The gauge of staves that run across the page, and of any that run down it.
    pub fn gauges(&self) -> [Gauge; 2] {
        let columns = (0..self.width).step_by(SAMPLING).map(|x| self.column(x));
        let rows = self.values.chunks(self.width).step_by(SAMPLING);
        [Gauge::of(columns), Gauge::of(rows.map(|row| Self::middles(row.iter().copied())))]
    }

    /// The angle by which the staff lines fall to the right: that along which ink lines up best.
    pub fn skew(&self) -> f32 {
        let columns = (0..self.width).step_by(2 * SAMPLING);
        let columns: Vec<_> = columns.map(|x| (x as f32, self.column(x))).collect();
        let margin = self.width as f32 * 2.0 * STEEPEST;
        let sharpness = |angle: f32| {
            let mut rows = vec![0.0f32; self.height + 2 * margin as usize + 3];
            for (x, middles) in &columns {
                let shift = margin - x * angle.tan();
                middles.iter().for_each(|y| rows[(y + shift) as usize] += 1.0);
            }
            rows.windows(2).map(|pair| (pair[0] + pair[1]).powi(2)).sum::<f32>()
        };
        let best = |around: f32, reach: f32, steps: i32| {
            let angles = (-steps..=steps).map(|step| around + reach * step as f32 / steps as f32);
            let judged = angles.map(|angle| (sharpness(angle), angle));
            let order = |a: &(f32, f32), b: &(f32, f32)| {
                a.0.total_cmp(&b.0).then(b.1.abs().total_cmp(&a.1.abs()))
            };
            judged.max_by(order).map_or(around, |best| best.1)
        };
        best(best(0.0, STEEPEST, 70), STEEPEST / 70.0, 6)
    }

    /// The number of pixels of ink in a line from a point on, up to `most`.
    pub fn run(&self, x: i32, y: i32, (dx, dy): (i32, i32), most: i32) -> i32 {
        (0..most).take_while(|step| self.at(x + dx * step, y + dy * step)).count() as i32
    }

    /// Whether a row has any ink from `left` to `right`.
    pub fn any(&self, left: i32, right: i32, y: i32) -> bool {
        (left..=right).any(|x| self.at(x, y))
    }
}

impl Gauge {
    fn of(lines: impl Iterator<Item = Vec<f32>>) -> Self {
        let mut seen = vec![(0, 0.0); SPACES.end + 1];
        for middles in lines {
            for five in middles.windows(5) {
                let space = (five[4] - five[0]) / 4.0;
                let is_even = |pair: &[f32]| (pair[1] - pair[0] - space).abs() < 0.6 + 0.08 * space;
                if SPACES.contains(&(space as usize)) && five.windows(2).all(is_even) {
                    let (count, sum) = &mut seen[space as usize];
                    (*count, *sum) = (*count + 1, *sum + space);
                }
            }
        }
        let pairs = seen.windows(2).map(|pair| (pair[0].0 + pair[1].0, pair[0].1 + pair[1].1));
        // The screen of a printed photograph is even too, and finer than any staff.
        let weight = |pair: &(usize, f32)| pair.1 as usize;
        let (sightings, sum) = pairs.max_by_key(weight).unwrap_or_default();
        Self { space: sum / sightings.max(1) as f32, sightings }
    }
}
