use super::marks::{Marks, Piece};
use super::*;
use crate::comp::Clip;
use crate::comp::fixture::{Studio, bars, score};
use crate::pages::Pdf;
use crate::take::{Pass, Verdict};
use crate::time::{Quarters, Seconds};

const NOTE: &str = "Träumerei (так) 第一 שלום \\ \u{10fffd}";

/// Four bars twice over. The first take has the first time, and half of the second.
fn edit() -> (Studio, Comp) {
    let mut studio = Studio::new(score(4));
    studio.play(&[bars(0..4), bars(0..3)], &[]).name = "Take 7".into();
    studio.play(&[bars(1..4)], &[]).name = "Take 12".into();
    studio.mark((0, 0), bars(0..1), Verdict::Good);
    studio.material.takes[0].review.marks[0].note = NOTE.into();
    let [first, second] = [0, 1].map(|nth| &studio.material.takes[nth]);
    let cut = |pass: &Pass| pass.map.time_at(bars(0..2).end) - Seconds(0.01);
    let clips = vec![
        Clip::within(first, Seconds(0.0)..cut(&first.alignment.passes[1])),
        Clip {
            leg: 1,
            ..Clip::within(second, cut(&second.alignment.passes[0])..second.duration())
        },
    ];
    let comp = Comp { clips, ..Studio::comp(&[bars(0..4), bars(0..4)]) };
    (studio, comp)
}

/// A blank sheet with the four bars on one line, each 100 points wide.
fn sheet() -> Sheet {
    let bar = |nth: u32| {
        let (span, left) = (bars(nth..nth + 1), 100.0 * (nth + 1) as f32);
        let stops = Stops(vec![(span.start, left), (span.end, left + 100.0)]);
        SheetBar { system: 0, stops, heights: 200.0..260.0, marks_foot: 190.0, times_before: 0 }
    };
    Sheet { size: printed::PAPER, art: Art::Shapes(Vec::new()), bars: (0..4).map(bar).collect() }
}

#[test]
fn each_time_through_has_its_row_of_brackets_which_meet_at_the_splice() {
    let (studio, comp) = edit();
    let marks = Marks::of(&comp, &studio.material).unwrap();
    let pieces = marks.pieces(&sheet().bars);
    let told = |piece: &Piece| (piece.row, marks.brackets[piece.bracket].names[2].as_str());
    assert_eq!(pieces.iter().map(told).collect::<Vec<_>>(), [(0, "7"), (1, "7"), (1, "12")]);
    assert!(pieces[0].across.start < 105.0 && pieces[0].across.end > 480.0, "{pieces:?}");
    let splice = marks.remarks.iter().find(|remark| remark.is_splice).unwrap();
    assert!(splice.words.contains("second time: to Take 12"), "{}", splice.words);
    let x = 100.0 + 100.0 * (splice.position / bars(0..1).end) as f32;
    assert!((pieces[1].across.end - x).abs() < 0.1 && (pieces[2].across.start - x).abs() < 0.1);
    let note = marks.remarks.iter().find(|remark| !remark.is_splice).unwrap();
    assert!(note.words.ends_with(NOTE) && note.position < Quarters(1.0), "{note:?}");
}

#[test]
fn the_pdf_has_the_marks_on_its_first_page_and_keeps_every_letter() {
    let (studio, comp) = edit();
    let bytes = marked_score(&comp, &studio.material, [Ok(sheet())]).unwrap();
    let pdf = Pdf::open(bytes.clone()).unwrap();
    assert_eq!(pdf.page_count(), 2);
    let picture = pdf.draw(0, 842).unwrap();
    let rows = |is_it: fn(&[u8; 3]) -> bool| {
        let own = picture
            .pixels
            .chunks(picture.width)
            .map(|row| row.iter().filter(|it| is_it(it)).count());
        own.collect::<Vec<_>>()
    };
    let blue = rows(|[red, _, blue]| blue.saturating_sub(*red) > 40);
    let brackets = blue.chunk_by(|a, b| (*a > 150) == (*b > 150)).filter(|rows| rows[0] > 150);
    assert_eq!(brackets.count(), 2);
    assert!(
        rows(|[red, _, blue]| red.saturating_sub(*blue) > 40)[210..255].iter().all(|it| *it > 0)
    );

    let text = String::from_utf8_lossy(&bytes);
    for letter in NOTE.chars() {
        let code: String =
            letter.encode_utf16(&mut [0; 2]).iter().map(|it| format!("{it:04X}")).collect();
        assert!(text.contains(&format!("> <{code}>")), "{letter}");
    }
}

#[test]
fn with_no_sheet_the_table_runs_over_as_many_pages_as_it_needs() {
    let (mut studio, comp) = edit();
    let pages = |studio: &Studio| {
        Pdf::open(marked_score(&comp, &studio.material, []).unwrap()).unwrap().page_count()
    };
    assert_eq!(pages(&studio), 1);
    studio.material.takes[0].review.marks[0].note = "a long story ".repeat(200) + &"x".repeat(99);
    assert_eq!(pages(&studio), 2);
}
