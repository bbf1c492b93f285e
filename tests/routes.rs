//! The route of a comp, printed and typed.

use crate::studio::Studio;

#[test]
fn a_typed_route_is_rendered_and_printed_and_a_wrong_one_is_told() {
    let studio = Studio::new();
    studio.record("take.wav", 120.0);
    let (printed, _) = studio.ends(0, "comp piece.mid take.wav --route 1-4,A --out edit.wav");
    assert!(printed.contains("Route: 1–4 1–4 5–12\nSections: A 1–12\n"), "{printed}");
    let clips = studio.table("edit.edits.csv");
    let bars: Vec<_> =
        clips.iter().map(|clip| format!("{} {}", clip["from"], clip["to"])).collect();
    assert_eq!(bars, ["1.1 4.4", "1.1 12.4"]);

    let (_, told) = studio.ends(2, "comp piece.mid take.wav --route Trio --out other.wav");
    assert!(told.contains("no section “Trio”. The sections are A 1–12"), "{told}");
    studio.ends(2, "comp piece.mid take.wav --route A --route A --out other.wav");
}
