use std::path::PathBuf;

use super::*;
use crate::formats::marked::printed::{self, BARS_A_LINE, LINES_A_PAGE, PAPER};
use crate::pages::PageCorrections;
use crate::score::Score;
use crate::synth::demo;

fn minuet() -> Score {
    Score::from_bytes(&demo::score_file(), demo::SCORE_FILE_NAME).unwrap()
}

fn written(bytes: &[u8]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edition.pdf");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn found(sheets: &[Sheet], scores: &[(usize, &Score)]) -> (Vec<Page>, Vec<PageBar>) {
    let ((_folder, path), progress) = (written(&printed::pdf(sheets)), Progress::default());
    let pages = find_pages(&path, &progress).unwrap();
    let bars = pages::number(&pages, &PageCorrections::default(), scores, &progress).unwrap();
    (pages, bars)
}

#[test]
fn every_bar_of_an_engraved_score_is_found_whether_or_not_its_lines_are_joined() {
    let score = minuet();
    for (is_joined, scores) in [(true, &[(0, &score)][..]), (false, &[])] {
        let (pages, bars) = found(&printed::sheets(&score, is_joined), scores);
        assert_eq!(pages.iter().map(|it| it.systems.len()).collect::<Vec<_>>(), [0, 4, 4]);
        assert_eq!(bars.len(), 32);
        for (index, bar) in bars.iter().enumerate() {
            assert_eq!((bar.page, &bar.number), (1 + index / 16, &score.bars[index].number));
            assert!((bar.area.right - printed::right_of(index)).abs() < 0.006, "{bar:?}");
            assert_eq!(bar.doubt, None, "{bar:?}");
        }
    }
}

#[test]
fn a_poor_scan_is_read_at_any_angle() {
    let sheet = &printed::sheets(&minuet(), false)[0];
    let scan = |(degrees, turns): (f32, u8)| Sheet {
        size: if turns % 2 == 1 { [PAPER[1], PAPER[0]] } else { PAPER },
        art: Art::Picture(printed::scanned(sheet, degrees).turned(turns)),
        bars: Vec::new(),
    };
    let (pages, bars) = found(&[(2.5, 0), (-1.0, 1)].map(scan), &[]);
    assert_eq!(pages.iter().map(|page| page.turns).collect::<Vec<_>>(), [0, 0, 3]);
    assert_eq!(bars.len(), 2 * BARS_A_LINE * LINES_A_PAGE);
    // A clockwise turn put the first bar at the top right.
    let first = bars[16].area.before_turns(3);
    assert!(first.left > 0.75 && first.bottom < 0.4, "{first:?}");
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    let whole = printed::pdf(&[]);
    let mut vast = marked::Document::new("");
    vast.page([1e6, 1e6], |_| {});
    for (bytes, cause) in [
        (&[][..], "is empty"),
        (b"<html>", "is not a PDF"),
        (&whole[..whole.len() / 2], "its end is missing"),
        (b"%PDF-1.7\nnothing\n%%EOF", "is damaged"),
        (&vast.finish(), "page 1 is too large"),
    ] {
        let (_folder, path) = written(bytes);
        let refusal = check_edition(&path, &Progress::default()).unwrap_err().to_string();
        assert!(refusal.contains("edition.pdf") && refusal.contains(cause), "{refusal}");
    }
}
