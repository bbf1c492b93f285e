//! The public API.

use attacca::{Quarters, Score, Seconds};

use crate::studio::{BARS, Studio};

#[test]
fn time_and_position_map_both_ways() {
    let studio = Studio::new();
    let onsets = studio.record("a.wav", 90.0);
    let score = Score::read(studio.path("piece.mid")).unwrap();
    let alignment = attacca::align(&score, studio.path("a.wav")).unwrap();
    let [pass] = alignment.passes() else { panic!("{alignment:?}") };
    assert_eq!(pass.notes().len(), BARS * 8);

    let place = score.find("5.2").unwrap();
    assert_eq!((place, score.bar(place), score.beat(place)), (Quarters(17.0), "5", 2.0));
    assert!((pass.time_at(place).unwrap().0 - onsets[17]).abs() < 0.05);
    assert!((alignment.position_at(Seconds(onsets[30])).unwrap().0 - 30.0).abs() < 0.1);
    assert_eq!(alignment.position_at(Seconds(0.5)), None);
    assert!(
        attacca::align(&score, studio.path("gone.wav"))
            .unwrap_err()
            .to_string()
            .contains("gone.wav")
    );
}
