use super::*;

fn mixer_of(takes: &[&[&str]]) -> Mixer {
    let (mut mixer, takes) = (Mixer::default(), takes.iter().map(|it| Microphone::named(it)));
    mixer.include(Vec::from_iter(takes).iter().map(Vec::as_slice));
    assert!(mixer.is_valid());
    mixer
}

/// Each strip's gain and pan, with `=` if it has a partner.
fn start(names: &[&str]) -> String {
    let told = |it: &Strip| format!("{} {}{}", it.gain_db, it.pan, it.partner.map_or("", |_| "="));
    Vec::from_iter(mixer_of(&[names]).setups[0].strips.iter().map(told)).join(", ")
}

fn mixed(mixer: &Mixer, names: &[&str], sound: &[f32]) -> Vec<f32> {
    let (mut balance, mut stereo) = (Balance::new(mixer, &Microphone::named(names), 1000), vec![]);
    sound.chunks(names.len()).for_each(|frame| balance.mix(frame, &mut stereo));
    stereo
}

#[test]
fn the_names_give_a_start() {
    let pair_and_spots = "0 -1=, 0 1=, -12 0, -12 0";
    for (names, wanted) in [
        (&["Main L", "Main R", "Violin 1", "Violin 2"][..], pair_and_spots),
        (&["ORTF_left", "ORTF_right", "Vn", "Vc"], pair_and_spots),
        (&["AB 1", "AB 2", "Vn", "Vc"], pair_and_spots),
        (&["Schoeps L", "Schoeps R", "Vn", "Vc"], pair_and_spots),
        (&["", "", "", ""], pair_and_spots),
        (&["", "", "Vn", "Vc"], pair_and_spots),
        (&["Tr3", "Tr2", "Tr1", "Tr10"], "-12 0, 0 1=, 0 -1=, -12 0"),
        (&["Piano L", "Piano R", "R", "L", "C"], "-12 -0.5=, -12 0.5=, 0 1=, 0 -1=, 0 0"),
        (
            &["DeccaL", "DeccaC", "DeccaR", "Out L", "Out R", "Hall links", "Hall rechts"],
            "0 -1=, 0 0, 0 1=, -6 -1=, -6 1=, -12 -1=, -12 1=",
        ),
        (&["Oboe", "Cello", "Room"], "0 0, 0 0, -12 0"),
        (&["Main R", "Violin"], "0 -1=, 0 1="),
        (&["Spot L"], "0 0"),
    ] {
        assert_eq!(start(names), wanted, "{names:?}");
    }
}

#[test]
fn a_start_never_clips_and_many_spots_stay_below_the_main_pair() {
    for count in [3, 4, 24, 128] {
        let names = vec![""; count];
        let mixer = mixer_of(&[&names]);
        let loudest = mixed(&mixer, &names, &vec![1.0; count]);
        assert!(loudest.iter().all(|side| (0.98..=1.0).contains(side)), "{loudest:?}");
        let spots = mixer.setups[0].strips[2..].iter().map(|it| 10f32.powf(it.gain_db / 10.0));
        assert!(spots.sum::<f32>() < 0.15);
    }
}

#[test]
fn mono_and_stereo_pass_bit_for_bit_beside_any_other_set_up() {
    let mixer = mixer_of(&[&["Main L", "Main R", "Violin"], &["", "", "", ""]]);
    let sound = [0.1, -0.0, 1e-30, -1.5];
    let bits = |sound: &[f32]| Vec::from_iter(sound.iter().map(|it| it.to_bits()));
    for names in [["", ""], ["Flute", "Harp"]] {
        assert_eq!(bits(&mixed(&mixer, &names, &sound)), bits(&sound));
    }
    for name in ["", "Violin"] {
        let both = sound.map(|it| [it; 2]);
        assert_eq!(bits(&mixed(&mixer, &[name], &sound)), bits(both.as_flattened()));
    }
}

#[test]
fn a_setting_follows_its_microphone_into_takes_with_another_order_or_another_spot() {
    let takes: [&[&str]; 3] = [&["L", "R", "Oboe"], &["Horn", "Oboe", "R", "L"], &["R", "L"]];
    let mut mixer = mixer_of(&takes[..1]);
    mixer.setups[0].set_gain_db(0.0);
    mixer.setups[0].change(2, StripChange::Pan(1.0));
    mixer.setups[0].change(2, StripChange::GainDb(0.0));
    mixer.setups[0].change(2, StripChange::Invert(true));
    mixer.include(takes.map(Microphone::named).iter().map(Vec::as_slice));
    let names = Vec::from_iter(mixer.setups.iter().flat_map(|it| &it.strips).map(|it| &it.name));
    assert_eq!(
        (mixer.setups.len(), names),
        (1, Vec::from_iter(&["L", "R", "Oboe", "Horn"].map(String::from)))
    );
    assert_eq!(mixed(&mixer, takes[0], &[0.25, 0.5, 0.125]), [0.25, 0.375]);
    assert_eq!(mixed(&mixer, takes[1], &[0.0, 0.125, 0.5, 0.25]), [0.25, 0.375]);
    assert_eq!(mixed(&mixer, takes[2], &[0.5, 0.25]), [0.25, 0.5]);
}

#[test]
fn a_pair_shares_its_settings_and_a_solo_is_only_for_listening() {
    let names = ["L", "Oboe", "R", "Horn"];
    let mut mixer = mixer_of(&[&names]);
    let setup = &mut mixer.setups[0];
    setup.set_gain_db(0.0);
    for change in [StripChange::Pair(true), StripChange::GainDb(0.0), StripChange::Solo(true)] {
        setup.change(1, change);
    }
    setup.change(3, StripChange::Delay(Seconds(0.001)));
    assert_eq!((setup.order(), mixer.is_valid()), (vec![0, 2, 1, 3], true));
    let sound = [1.0, 2.0, 4.0, 8.0, 0.0, 0.0, 0.0, 0.0];
    assert_eq!(mixed(&mixer, &names, &sound), [1.0, 4.0, 2.0, 8.0]);
    assert_eq!(mixed(&mixer.soloed(), &names, &sound), [0.0, 0.0, 2.0, 8.0]);
    mixer.setups[0].change(3, StripChange::Pair(false));
    mixer.setups[0].change(3, StripChange::Mute(true));
    assert_eq!(mixed(&mixer, &names, &sound), [1.0, 4.0, 2.0, 0.0]);
}
