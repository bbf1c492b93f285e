//! Curves, the table, and other programs' annotations.

use eframe::egui::Key;
use egui_kittest::kittest::{NodeT, Queryable};

use super::day::{bar, true_time};
use super::studio::Studio;
use crate::analysis::Curve;
use crate::gui::commands::actions::Action;

fn curves(studio: &Studio) -> &[Curve] {
    &studio.editor().compared().unwrap().chart.as_ref().unwrap().curves
}

fn height_in_bar(curve: &Curve, number: usize) -> f64 {
    curve.points.iter().find(|point| point.position == bar(number)).unwrap().y
}

fn set_against(studio: &mut Studio, choice: &str) {
    studio.screen.get_by_label("Reference").click();
    studio.settle();
    studio.click(choice);
}

#[test]
fn curves_are_chosen_set_against_a_pass_and_played() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::E]);
    assert_eq!(curves(&studio).len(), 4);
    studio.click("Curve of Bravo · 1");
    set_against(&mut studio, "Against Alpha");
    let heights: Vec<_> = curves(&studio).iter().map(|c| height_in_bar(c, 12).round()).collect();
    assert_eq!(heights, [100.0, 115.0, 95.0]);

    // Only the patch reaches bar 19.
    set_against(&mut studio, "Absolute");
    studio.click("Bar");
    let at = studio.in_bar("Curves", 19);
    studio.click_at(at);
    assert_eq!((&*studio.take().name, studio.editor().selection().cursor), ("Patch", bar(19)));
    assert!(studio.editor().is_playing());
}

#[test]
fn the_table_sums_up_the_selection_and_sorts() {
    let mut studio = Studio::aligned();
    studio.select(9, 16);
    studio.command(Action::TableTab);
    let names = |studio: &Studio| {
        let rows = studio.screen.query_all_by_label_contains(" LUFS, ");
        let labels = rows.map(|row| row.accesskit_node().label().unwrap());
        labels.map(|label| label.split_once(", 9–16, ").unwrap().0.to_owned()).collect::<Vec<_>>()
    };
    studio.click("Mean tempo");
    assert_eq!(names(&studio), ["Patch", "Alpha", "Bravo · 2"]);
    studio.click("Mean tempo");
    assert_eq!(names(&studio), ["Bravo · 2", "Alpha", "Patch"]);
    let summaries = &studio.editor().compared().unwrap().summaries;
    let quieter = summaries[0].loudness.unwrap() - summaries[2].loudness.unwrap();
    assert!((quieter - 12.0).abs() < 1.0, "{quieter}");
}

#[test]
fn imported_beats_change_the_curve_until_undone() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::E]);
    studio.click("Beat");
    let before = height_in_bar(&curves(&studio)[0], 5);
    let late = true_time(0, 5).0 + 0.1;
    std::fs::write(studio.path("taps.txt"), format!("{late}\t{late}\t\n")).unwrap();
    studio.command(Action::ImportBeats);
    studio.answer_path("taps.txt");
    assert_eq!(studio.take().corrections.anchors[0].position, bar(5));
    assert!(height_in_bar(&curves(&studio)[0], 5) > 1.1 * before);
    studio.command(Action::Undo);
    assert!((height_in_bar(&curves(&studio)[0], 5) / before - 1.0).abs() < 0.05);
}

#[test]
fn the_menu_carries_labels_and_exports_the_analysis() {
    let mut studio = Studio::aligned();
    std::fs::write(studio.path("form.csv"), format!("{},Trio\n", true_time(0, 10).0)).unwrap();
    studio.command(Action::CarryLabels);
    studio.answer_path("form.csv");
    let carried = std::fs::read_to_string(studio.path("carried labels/Patch.form.labels.txt"));
    assert_eq!(carried.unwrap(), format!("{0:.6}\t{0:.6}\tTrio\n", true_time(2, 10).0));

    std::fs::create_dir(studio.path("study")).unwrap();
    studio.select(9, 12);
    studio.command(Action::ExportAnalysis);
    studio.answer_path("study");
    assert!(std::fs::read_to_string(studio.path("study/tempo.svg")).unwrap().contains("bars 9–12"));
}
