//! Pictures of the main views, compared with those in `references/`.
//!
//! The scenes show the test day with its true alignment, in the fonts that Attacca carries. A scene
//! also fails if any text in it is cut off. To accept a change, look at the new pictures in
//! `target/pictures/`, and run `ATTACCA_RENEW_PICTURES=1 cargo test --lib pictures`.

mod compare;
pub mod raster;

use eframe::egui::epaint::{ClippedShape, TextShape};
use eframe::egui::{Color32, ColorImage, Event, Key, Modifiers, Role, Shape, vec2};
use egui_kittest::kittest::Queryable;

use super::studio::Studio;
use crate::gui::launch;
use compare::first_difference;

/// The least window that must be legible, and the margin that the harness puts around it, in points.
const SIZE: [usize; 2] = [1280, 720];
const MARGIN: usize = 8;
/// Points by which a glyph's box may cross an edge. The box is a little larger than the ink.
const OVERHANG: f32 = 1.0;

/// A window whose frames can be painted.
fn filmed(mut studio: Studio) -> Studio {
    studio.screen.set_size(SIZE.map(|side| (side + 2 * MARGIN) as f32).into());
    studio.settle();
    studio
}

fn in_light_theme(mut studio: Studio) -> Studio {
    studio.press_with(Modifiers::COMMAND, Key::P);
    studio.answer("Light theme");
    studio
}

/// The shapes of a frame with the pointer outside the window, so that no tooltip shows.
fn shapes(studio: &mut Studio) -> Vec<ClippedShape> {
    studio.screen.event(Event::PointerGone);
    studio.settle();
    studio.screen.output().shapes.clone()
}

fn paint(studio: &Studio, shapes: &[ClippedShape]) -> ColorImage {
    raster::paint(&studio.screen.ctx, shapes.to_vec())
}

fn texts(shape: &Shape) -> Vec<&TextShape> {
    match shape {
        Shape::Text(text) if !text.galley.text().trim().is_empty() => vec![text],
        Shape::Vec(shapes) => shapes.iter().flat_map(texts).collect(),
        _ => Vec::new(),
    }
}

/// The texts that the window's edge or their clip rectangle cuts. A list with a scroll bar may cut
/// its rows at its top and foot, and a text that ends in an ellipsis was shortened on purpose.
fn cut_texts(studio: &Studio, shapes: &[ClippedShape]) -> Vec<String> {
    let bars = studio.screen.query_all_by_role(Role::ScrollBar).map(|bar| bar.rect());
    let bars: Vec<_> = bars.collect();
    let window = studio.screen.ctx.viewport_rect().shrink(MARGIN as f32);
    let mut cut = Vec::new();
    for clipped in shapes {
        let mut clip = clipped.clip_rect.intersect(window);
        for bar in bars.iter().filter(|bar| clipped.clip_rect.right() < bar.right() + bar.width()) {
            if (clip.top() - bar.top()).abs() < bar.width() {
                clip.min.y = f32::NEG_INFINITY;
            }
            if (clip.bottom() - bar.bottom()).abs() < bar.width() {
                clip.max.y = f32::INFINITY;
            }
        }
        for text in texts(&clipped.shape) {
            let rect = text.visual_bounding_rect();
            if !clip.expand(OVERHANG).contains_rect(rect) {
                cut.push(format!("{:?} at {rect:?}, outside {clip:?}", text.galley.text()));
            }
        }
    }
    cut
}

fn check(studio: &mut Studio, name: &str) {
    let shapes = shapes(studio);
    compare::assert_matches(name, &paint(studio, &shapes).region_by_pixels([MARGIN; 2], SIZE));
    assert_eq!(cut_texts(studio, &shapes), [""; 0], "{name}");
}

#[test]
fn the_empty_window() {
    let mut studio = filmed(Studio::empty());
    if launch::takes_drops() {
        check(&mut studio, "empty");
    } else {
        // On Wayland with no X11 it has other words than the reference.
        let shapes = shapes(&mut studio);
        assert_eq!(cut_texts(&studio, &shapes), [""; 0]);
    }
}

#[test]
fn an_edition_beside_the_takes() {
    let mut studio = filmed(Studio::aligned());
    studio.drop_edition();
    studio.select(5, 6);
    check(&mut studio, "pages");
}

#[test]
fn the_tracks_in_both_themes() {
    let mut studio = filmed(Studio::aligned());
    studio.select(5, 8);
    check(&mut studio, "tracks");
    check(&mut in_light_theme(studio), "tracks-light");
}

#[test]
fn the_notation_in_both_themes() {
    let mut studio = filmed(Studio::comped());
    studio.select(5, 5);
    studio.press(&[Key::G, Key::Escape]);
    studio.command(crate::gui::Action::ZoomToRead);
    check(&mut studio, "notation");
    check(&mut in_light_theme(studio), "notation-light");
}

#[test]
fn a_comp_and_its_splice() {
    let mut studio = filmed(Studio::comped());
    studio.click("Splice 1");
    check(&mut studio, "splice");
}

#[test]
fn the_mixer() {
    let mut studio = filmed(super::mixing::miked(&["Main L", "Main R", "Violin", "Cello"]));
    studio.press(&[Key::Space, Key::ArrowUp, Key::ArrowUp, Key::M]);
    studio.listen(0.3);
    check(&mut studio, "mixer");
}

#[test]
fn the_mixer_of_an_orchestra() {
    let names = "Decca L,Decca C,Decca R,Out L,Out R,Hall L,Hall R,Violin 1,Violin 2,Viola,Cello,\
        Double basses at the back,Flute,Oboe,Clarinet,Bassoon,Horn,Trumpet,Trombone,Timpani,\
        Percussion,Harp,Piano L,Piano R";
    let mut studio =
        filmed(in_light_theme(super::mixing::miked(&Vec::from_iter(names.split(',')))));
    studio.press(&[Key::Space, Key::S]);
    studio.listen(0.3);
    check(&mut studio, "mixer-light");
}

#[test]
fn a_list_its_remarks_and_the_checks() {
    let mut studio = filmed(Studio::sent());
    studio.paste(super::revising::LIST);
    check(&mut studio, "list");
    studio.press_with(Modifiers::COMMAND, Key::Enter);
    for is_mended in [false, true, true] {
        studio.press_with(Modifiers::SHIFT, Key::N);
        studio.press(if is_mended { &[Key::Enter] } else { &[] });
    }
    studio.press_with(Modifiers::SHIFT, Key::N);
    studio.press(&[Key::Space]);
    check(&mut studio, "mend");
    studio.click("Checks tab");
    studio.click("Tick 1");
    studio.press(&[Key::V]);
    check(&mut studio, "checks");
    studio.press(&[Key::V]);
    studio.click("Revisions tab");
    check(&mut in_light_theme(studio), "revisions-light");
}

#[test]
fn the_album() {
    let mut studio = filmed(Studio::edited());
    studio.command(crate::gui::Action::AlbumTab);
    studio.click("attacca");
    studio.press(&[Key::Space]);
    assert_eq!(studio.take().name, "Take 7", "the gap's takes are of another movement");
    check(&mut studio, "album");
}

#[test]
fn the_route() {
    let mut studio = filmed(super::routing::minuet());
    studio.command(crate::gui::Action::RepeatsAll);
    studio.click("B, bars 5–12, second time");
    studio.click("Pass");
    check(&mut studio, "route");
}

#[test]
fn a_question_about_a_misprint() {
    check(&mut filmed(super::safety::misprinted()), "question");
}

#[test]
fn the_cost_matrix() {
    let mut studio = filmed(Studio::aligned());
    studio.click("Study workspace");
    studio.press(&[Key::A]);
    check(&mut studio, "matrix");
}

#[test]
fn the_tempo_curves() {
    let mut studio = filmed(in_light_theme(Studio::comped()));
    studio.press(&[Key::E]);
    check(&mut studio, "tempo-light");
}

fn traced() -> Studio {
    let mut studio = filmed(Studio::aligned());
    studio.select(9, 16);
    studio.click("Study workspace");
    studio.press(&[Key::E]);
    studio.click("Trace tab");
    studio
}

#[test]
fn the_trace() {
    check(&mut traced(), "trace");
}

#[test]
fn the_trace_zooms_tells_values_and_plays() {
    let mut studio = traced();
    let words = |shapes: &[ClippedShape]| -> Vec<String> {
        let texts = shapes.iter().flat_map(|clipped| texts(&clipped.shape));
        texts.map(|text| text.galley.text().to_owned()).collect()
    };
    let numbers = |studio: &mut Studio| {
        Vec::from_iter(words(&shapes(studio)).into_iter().filter(|text| text.starts_with('−')))
    };
    let whole = numbers(&mut studio);
    // The patch is the slowest and the quietest take.
    let foot = studio.screen.get_by_label("Curves").rect().left_bottom() + vec2(120.0, -40.0);
    studio.screen.hover_at(foot);
    studio.screen.run_steps(60);
    let told = words(&studio.screen.output().shapes);
    assert!(told.iter().any(|text| text.ends_with(" LUFS   Patch")), "{told:?}");
    studio.screen.event(Event::Zoom(4.0));
    studio.settle();
    let zoomed = numbers(&mut studio);
    assert!(whole.len() > 1 && zoomed.len() > 1 && zoomed != whole, "{whole:?} {zoomed:?}");
    studio.click_at(foot);
    assert!(studio.take().name == "Patch" && studio.editor().is_playing());
}

/// The pairs of texts that are printed over each other.
fn overprinted(shapes: &[ClippedShape]) -> Vec<String> {
    let seen = shapes.iter().flat_map(|clipped| {
        let rect = |text: &TextShape| text.visual_bounding_rect().intersect(clipped.clip_rect);
        texts(&clipped.shape).into_iter().map(move |text| (text.galley.text(), rect(text)))
    });
    let seen: Vec<_> = seen.collect();
    let pairs =
        seen.iter().enumerate().flat_map(|(at, one)| seen[..at].iter().map(move |it| (one, it)));
    let pairs = pairs.filter(|(a, b)| a.1.intersect(b.1).shrink(OVERHANG).is_positive());
    pairs.map(|(a, b)| format!("{:?} over {:?}", a.0, b.0)).collect()
}

#[test]
fn in_the_smallest_window_every_tab_leaves_two_lanes_and_nothing_overprints() {
    let mut studio = Studio::sent();
    studio.paste(super::revising::LIST);
    studio.press_with(Modifiers::COMMAND, Key::Enter);
    studio.screen.set_size([1024, 640].map(|side| (side + 2 * MARGIN) as f32).into());
    let editing = ["Splice", "Checks", "Revisions", "Tempo", "Loudness", "Mixer", "Album", "Mend"];
    let study = ["Alignment", "Tuning", "Time", "Lead", "Trace", "Table"];
    let mut faults = Vec::new();
    for (workspace, tabs) in [("Editing", &editing[..]), ("Study", &study)] {
        studio.click(&format!("{workspace} workspace"));
        studio.press_with(Modifiers::SHIFT, Key::E);
        for tab in tabs {
            studio.click(&format!("{tab} tab"));
            let mut shapes = shapes(&mut studio);
            // The inspector scrolls, and has rows beyond its foot.
            shapes.retain(|it| it.shape.visual_bounding_rect().top() < it.clip_rect.bottom());
            let found = [cut_texts(&studio, &shapes), overprinted(&shapes)].concat();
            faults.extend(found.iter().map(|fault| format!("{tab}: {fault}")));
            let lanes = studio.screen.query_all_by_label_contains("Waveform of");
            let top = lanes.map(|lane| lane.rect().top()).fold(f32::MAX, f32::min);
            let foot = studio.screen.get_by_label(&format!("{tab} tab")).rect().top();
            assert!(foot - top >= 100.0, "{tab} leaves the lanes {}", foot - top);
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_dialog() {
    let mut studio = filmed(Studio::comped());
    studio.press_with(Modifiers::COMMAND, Key::B);
    check(&mut studio, "dialog");
}

#[test]
fn the_choices_of_an_export() {
    let mut studio = filmed(Studio::comped());
    studio.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::B);
    for (list, choice) in [("Format", "OpenTimelineIO"), ("Sound", "Collect it, to be sent")] {
        studio.screen.get_by_role_and_label(Role::ComboBox, list).click();
        studio.settle();
        studio.click_at(studio.screen.get_by_label(choice).rect().center());
    }
    check(&mut studio, "export");
}

#[test]
fn a_clipped_label_or_a_hidden_lane_fails_and_rounding_does_not() {
    let mut studio = filmed(Studio::aligned());
    let whole = shapes(&mut studio);
    let picture = paint(&studio, &whole);

    // Each of these loses about its last letter.
    for label in ["Inspector", "Patch", "19"] {
        let mut clipped = whole.clone();
        let found = clipped.iter_mut().find_map(|one| {
            let text = texts(&one.shape).into_iter().find(|text| text.galley.text() == label)?;
            Some((text.visual_bounding_rect(), &mut one.clip_rect))
        });
        let (rect, clip) = found.unwrap();
        clip.max.x = rect.right() - 6.0;
        let [x, y] = first_difference(&picture, &paint(&studio, &clipped)).expect(label);
        assert!(rect.expand(OVERHANG).contains([x as f32, y as f32].into()), "{label}");
        assert_eq!(cut_texts(&studio, &clipped).len(), 1, "{label}");
    }

    // The quietest lane goes, and all else stays.
    let lane = studio.screen.get_by_label("Waveform of Patch").rect();
    let mut hidden = whole.clone();
    hidden.retain(|one| !lane.expand(OVERHANG).contains_rect(one.shape.visual_bounding_rect()));
    let [x, y] = first_difference(&picture, &paint(&studio, &hidden)).unwrap();
    assert!(lane.expand(OVERHANG).contains([x as f32, y as f32].into()));

    // Every pixel is shaded a little, and one in a thousand is flipped.
    let (mut rounded, mut random) = (picture.clone(), fastrand::Rng::with_seed(1));
    for pixel in rounded.pixels_mut() {
        let shaded = pixel.lerp_to_gamma(Color32::WHITE, 0.03 * random.f32());
        *pixel = if random.usize(..1000) == 0 { Color32::WHITE } else { shaded };
    }
    assert_eq!(first_difference(&picture, &rounded), None);
}
