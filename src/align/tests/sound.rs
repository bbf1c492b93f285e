use super::*;

#[test]
fn awkward_microphones_align_like_good_ones() {
    let score = piece(8, 4);
    let played = play(&score, 0..4, PlayingStyle::default());
    let sound = sound_of(&[&played]);
    let peak = sound.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
    let faults: [fn(f32) -> [f32; 2]; 5] = [
        |x| [0.0, x],
        |x| [x, -x],
        |x| [1e-5 * x; 2],
        |x| [0.5 + 0.01 * x, 0.5 - 0.01 * x],
        |x| [(3.0 * x).clamp(-1.0, 1.0); 2],
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let stereo: Vec<f32> = sound.iter().flat_map(|x| fault(x / peak)).collect();
        let pass = &passes(&hear_channels(&stereo, 2), &score)[0];
        assert_follows(pass, &played);
        assert_eq!(pass.flaws.iter().any(|flaw| flaw.kind == FlawKind::Clipping), index == 4);
    }
}

#[test]
fn silence_noise_and_the_shortest_sounds_have_no_pass() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..3 * RATE).map(|_| random.f32() - 0.5).collect();
    for sound in [&noise[..], &noise[..1], &noise[..700], &[0.0; 50_000]] {
        let evidence = hear_channels(sound, 1);
        assert_eq!(passes(&evidence, &WHOLE.0), []);
        assert!(stand_in(&evidence, "noise", &[]).is_err());
    }
}

#[test]
fn a_cough_between_notes_is_flagged() {
    let score = piece(9, 3);
    let played = play(&score, 0..3, PlayingStyle { pace: 0.4, ..PlayingStyle::default() });
    let (mut sound, time) = (sound_of(&[&played]), played.map.time_at(Quarters(4.25)));
    let mut random = fastrand::Rng::with_seed(2);
    for (index, sample) in
        sound[(time.0 * f64::from(RATE)) as usize..][..4000].iter_mut().enumerate()
    {
        *sample += 0.2 * (random.f32() - 0.5) * (1.0 - index as f32 / 4000.0);
    }
    let pass = &passes(&hear_channels(&sound, 1), &score)[0];
    let [flaw] = pass.flaws[..] else { panic!("{:?}", pass.flaws) };
    assert!(flaw.kind == FlawKind::Noise && flaw.time.distance(time).0 < 0.08);
}

#[test]
fn evidence_survives_the_cache_unless_cut_short() {
    let mut bytes = Vec::new();
    WHOLE.2.write(&mut bytes).unwrap();
    let (read, mut again) = (Evidence::read(&mut &bytes[..]).unwrap(), Vec::new());
    read.write(&mut again).unwrap();
    assert!(again == bytes && passes(&read, &WHOLE.0) == passes(&WHOLE.2, &WHOLE.0));
    assert!(Evidence::read(&mut &bytes[..bytes.len() - 1]).is_err());
}

#[test]
fn a_time_snaps_to_the_attack_within_reach() {
    let (_, played, evidence) = &*WHOLE;
    let onset = played.truth[20].1;
    let snapped = nearest_attack(evidence, onset + Seconds(0.06), Seconds(0.1)).unwrap();
    assert!(snapped.distance(onset).0 < 0.025);
    assert_eq!(nearest_attack(evidence, Seconds(1.0), Seconds(0.3)), None);
}

#[test]
fn a_spot_microphone_is_listened_to_before_louder_ones_far_back_in_the_hall() {
    let score = piece(18, 8);
    let played = play(&score, 0..8, PlayingStyle { pace: 1.5, ..PlayingStyle::default() });
    let spot = render(&played.notes, RATE);
    let church = Hall { reverberation: Seconds(4.0), wet: 30.0 };
    let blurred: Vec<f32> = church.apply(&spot, RATE).iter().map(|frame| frame[0]).collect();
    let far = church.apply(&blurred, RATE);
    let level = |sound: &[f32]| sound.iter().map(|it| it * it).sum::<f32>().sqrt();
    let gain = 8.0 * level(&spot) / level(far.as_flattened());
    let channels = spot.iter().zip(&far).map(|(spot, far)| [gain * far[0], gain * far[1], *spot]);
    let (apart, summed): (Vec<_>, Vec<f32>) =
        channels.map(|it| (it, it.iter().sum::<f32>())).unzip();
    let clear = |evidence: Evidence| {
        let onsets = crate::align::features::attacks::onsets(&evidence, 0..evidence.ticks());
        onsets.iter().filter(|onset| onset.strength > 0.7).count()
    };
    let (apart, summed) =
        (clear(hear_channels(apart.as_flattened(), 3)), clear(hear_channels(&summed, 1)));
    assert!(apart * 10 > summed * 12, "{apart} against {summed}");
}
