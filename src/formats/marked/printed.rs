//! Plain printed pages for tests, whose bars are known.

use zeno::{Command, Mask, PathBuilder, Transform};

use super::{Art, Document, Sheet};
use crate::pages::Picture;
use crate::score::Score;

pub const PAPER: [f32; 2] = [595.0, 842.0];
pub const BARS_A_LINE: usize = 4;
pub const LINES_A_PAGE: usize = 4;
const SPACE: f32 = 5.0;
const LEFT: f32 = 50.0;
const BAR: f32 = 115.0;
/// The room for a clef and a repeat sign.
const OPENING: f32 = 40.0;

/// Where the bar with this index ends, as a fraction of its page's width.
pub fn right_of(bar: usize) -> f32 {
    (LEFT + OPENING + BAR * (bar % BARS_A_LINE + 1) as f32) / PAPER[0]
}

/// A score on two staves. Each line opens with a repeat sign and the last ends with a final bar
/// line. The staves' bar lines are joined as in piano music, or else left apart as in a choir's.
pub fn sheets(score: &Score, is_joined: bool) -> Vec<Sheet> {
    let bars: Vec<usize> = (0..score.bars.len()).collect();
    let sheet = |bars: &[usize]| {
        let lines = (0..).zip(bars.chunks(BARS_A_LINE));
        let shapes =
            lines.flat_map(|(nth, bars)| system(score, bars, 90.0 + 180.0 * nth as f32, is_joined));
        Sheet { size: PAPER, art: Art::Shapes(shapes.collect()), bars: Vec::new() }
    };
    bars.chunks(BARS_A_LINE * LINES_A_PAGE).map(sheet).collect()
}

fn system(score: &Score, bars: &[usize], top: f32, is_joined: bool) -> Vec<Vec<Command>> {
    let (tops, mut shapes) = ([top, top + 13.0 * SPACE], Vec::<Vec<Command>>::new());
    let mut rect = |x: f32, y: f32, width: f32, height: f32| {
        shapes.push_mut(Vec::new()).add_rect([x, y], width, height);
    };
    let right = right_of(bars[bars.len() - 1]) * PAPER[0];
    let mut uprights = vec![(LEFT + 25.0, 2.5), (LEFT + 29.5, 0.8)];
    uprights.extend(bars.iter().map(|&bar| (right_of(bar) * PAPER[0] - 0.8, 0.8)));
    if bars.contains(&(score.bars.len() - 1)) {
        uprights.extend([(right - 2.5, 2.5), (right - 5.3, 0.8)]);
    }
    rect(LEFT, top, 0.8, 17.0 * SPACE);
    let mut heads = Vec::new();
    for (staff, y) in tops.into_iter().enumerate() {
        (0..5).for_each(|nth| rect(LEFT, y + SPACE * nth as f32 - 0.3, right - LEFT, 0.6));
        let height = if is_joined && staff == 0 { 13.0 } else { 4.0 } * SPACE;
        uprights.iter().for_each(|&(x, width)| rect(x, y, width, height));
        heads.extend([1.5, 2.5].map(|steps| ([LEFT + 33.0, y + steps * SPACE], 1.1, 1.1)));
        heads.push(([LEFT + 11.0, y + 1.6 * SPACE], 5.5, 8.0));
        for note in score.notes.iter().filter(|note| note.part.min(1) == staff) {
            let index = score.bar_index(note.start);
            if bars.contains(&index) {
                let share = (note.start - score.bars[index].start) / score.bars[index].length;
                let x = right_of(index) * PAPER[0] - BAR + 12.0 + (BAR - 20.0) * share as f32;
                let steps = f32::from(note.pitch % 9) / 2.0;
                let (y, stem) = (y + steps * SPACE, 3.5 * SPACE);
                heads.push(([x, y], 3.1, 2.5));
                let (x, y) = if steps > 2.0 { (x + 2.5, y - stem) } else { (x - 3.1, y) };
                rect(x, y, 0.6, stem);
            }
        }
    }
    for (middle, across, up) in heads {
        shapes.push_mut(Vec::new()).add_ellipse(middle, across, up);
    }
    shapes
}

/// A sheet as a scanner would give it: askew, grainy, shaded and with its back showing through.
pub fn scanned(sheet: &Sheet, degrees: f32) -> Picture {
    const SCALE: f32 = 200.0 / 72.0;
    let Art::Shapes(shapes) = &sheet.art else { panic!("it is a picture already") };
    let [width, height] = PAPER.map(|side| (side * SCALE) as usize);
    let turn = Transform::rotation_about(
        [PAPER[0] / 2.0, PAPER[1] / 2.0],
        zeno::Angle::from_degrees(degrees),
    );
    let mut ink = vec![0u8; width * height];
    for shape in shapes {
        let (mask, place) =
            Mask::new(shape).transform(Some(turn.then_scale(SCALE, SCALE))).render();
        for (at, cover) in (0..).zip(mask) {
            let (x, y) =
                (place.left + at % place.width as i32, place.top + at / place.width as i32);
            let own = &mut ink[y as usize * width + x as usize];
            *own = cover.max(*own);
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let pixel = |at: usize| {
        let (x, y) = (at % width, at / width);
        let back = ink[(y + 90) % height * width + width - 1 - x];
        let front = if random.u8(..40) == 0 { 0 } else { ink[at] };
        let paper = 215.0 - 50.0 * x as f32 / width as f32;
        [(paper - 0.55 * f32::from(front.max(back / 12))) as u8 + random.u8(..10); 3]
    };
    Picture { width, height, pixels: (0..width * height).map(pixel).collect() }
}

/// A PDF of a title page and the sheets.
pub fn pdf(sheets: &[Sheet]) -> Vec<u8> {
    let mut document = Document::new("Edition");
    document.page(PAPER, |document| {
        for nth in 0..30 {
            let words = "IIII llll EEEE ____ ==== A preface, in lines as even as those of a staff";
            document.text([60.0, 100.0 + 12.0 * nth as f32], words, 11.0, [0.0; 3]);
        }
    });
    for sheet in sheets {
        document.page(sheet.size, |document| document.music(sheet, 1.0, [0.0; 2]));
    }
    document.finish()
}
