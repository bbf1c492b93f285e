//! Reference pictures, and how far a new picture may stray from one.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};

use eframe::egui::{Color32, ColorImage};

/// With this variable set, a picture that strays replaces its reference.
const RENEW: &str = "ATTACCA_RENEW_PICTURES";
/// Levels of 255 by which a pixel may differ unnoticed. Processors round sound differently, which
/// shades the cost matrix and the edges of curves.
const FAINT: u8 = 16;
/// Rounding may also flip a pixel at a waveform's edge, but not many in one place, as a lost letter
/// does. So many may differ within `REACH` pixels of one another.
const MOST_TOGETHER: usize = 6;
const REACH: usize = 5;

/// Fails if `picture` strays from the reference of that name, and leaves it under `target/`.
pub fn assert_matches(name: &str, picture: &ColorImage) {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let path = root.join(format!("src/gui/tests/pictures/references/{name}.png"));
    let reference =
        if path.exists() { read(&path) } else { ColorImage::filled([0; 2], Color32::BLACK) };
    let Some([x, y]) = first_difference(&reference, picture) else { return };
    if std::env::var_os(RENEW).is_some() {
        return write(&path, picture);
    }
    let folder = root.join("target/pictures");
    fs::create_dir_all(&folder).unwrap();
    write(&folder.join(format!("{name}.png")), picture);
    write(&folder.join(format!("{name}.difference.png")), &difference(&reference, picture));
    panic!("{name} has changed at {x}, {y}: see {}. If it should, set {RENEW}=1", folder.display());
}

/// The first pixel around which the pictures differ by more than rounding explains.
pub fn first_difference(reference: &ColorImage, picture: &ColorImage) -> Option<[usize; 2]> {
    let [width, height] = picture.resolution();
    if reference.resolution() != picture.resolution() {
        return Some([0, 0]);
    }
    let is_changed = |&[x, y]: &[usize; 2]| differ(reference[(x, y)], picture[(x, y)]);
    let around = |at: usize, end: usize| at.saturating_sub(REACH)..end.min(at + REACH + 1);
    let all = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
    all.filter(is_changed).find(|&[x, y]| {
        let near = around(y, height).flat_map(|y| around(x, width).map(move |x| [x, y]));
        near.filter(is_changed).count() > MOST_TOGETHER
    })
}

fn differ(a: Color32, b: Color32) -> bool {
    (0..3).any(|channel| a[channel].abs_diff(b[channel]) > FAINT)
}

/// The new picture, dimmed, with the changed pixels in magenta.
fn difference(reference: &ColorImage, picture: &ColorImage) -> ColorImage {
    let mut marked = picture.clone();
    for (new, &old) in marked.pixels_mut().iter_mut().zip(reference.pixels()) {
        *new = if differ(old, *new) { Color32::MAGENTA } else { new.gamma_multiply(0.3) };
    }
    marked
}

fn read(path: &Path) -> ColorImage {
    let file = BufReader::new(File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    ColorImage::from_rgb([frame.width, frame.height].map(|side| side as usize), &bytes)
}

fn write(path: &Path, picture: &ColorImage) {
    let [width, height] = picture.resolution().map(|side| side as u32);
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path).unwrap()), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    // Flat colours and text pack best unfiltered.
    encoder.set_filter(png::Filter::NoFilter);
    let bytes: Vec<_> = picture.pixels().iter().flat_map(|at| [at.r(), at.g(), at.b()]).collect();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&bytes).unwrap();
    writer.finish().unwrap();
}
