use super::*;
use crate::audio::Microphone;

/// A take written as files apart by `|`, each a stem and then its channels after `:`, apart by `,`.
/// A channel is its name, and its input's number after `@`.
fn take(files: &str) -> Vec<Microphone> {
    let folder = Folder::new();
    let file = |file: &str| {
        let (stem, channels) = file.split_once(':').unwrap_or((file, ""));
        let track = |channel: &str| {
            let (name, input) = channel.split_once('@').unwrap_or((channel, ""));
            format!("<TRACK><CHANNEL_INDEX>{input}</CHANNEL_INDEX><NAME>{name}</NAME></TRACK>")
        };
        let tracks: Vec<_> = channels.split(',').map(track).collect();
        let (path, format) = (folder.path().join(format!("{stem}.wav")), SampleFormat::Int(16));
        let spec = Spec { rate: RATE, channels: tracks.len(), format };
        let mut writer = Writer::create(&path, spec, format).unwrap();
        writer.set_ixml(&format!("<BWFXML>{}</BWFXML>", tracks.concat()));
        writer.write(&vec![0.0f32; tracks.len()]).unwrap();
        writer.finish().unwrap();
        path
    };
    let source = Source { segments: vec![files.split('|').map(file).collect()] };
    Reader::open(&source).unwrap().microphones("").remove(0)
}

/// The place in the first take of each channel of the second, or `-` for none.
#[track_caller]
fn assert_places(cases: &[(&str, &str, &str)]) {
    for (known, other, expected) in cases {
        let places = Microphone::places(&take(other), &take(known));
        let text = |place: &Option<usize>| place.map_or("-".into(), |place| place.to_string());
        assert_eq!(places.iter().map(text).collect::<String>(), *expected, "{known} and {other}");
    }
}

#[test]
fn takes_that_differ_only_by_their_own_names_keep_their_order() {
    assert_places(&[
        ("a:,,", "b:,,", "012"),
        ("a:Violin,Cello", "b:,", "01"),
        ("a:Violin,Cello", "b_Tr1|b_Tr2", "01"),
        ("a:Tr1,Tr2", "b:Violin,Cello", "01"),
        ("a:Hall,Hall", "b:Hall,Hall", "01"),
        ("Z0001_LR:,|Z0001_Tr1|Z0001_Tr2", "Z0002_LR:,|Z0002_Tr1|Z0002_Tr2", "0123"),
        ("Take 1 mic 1|Take 1 mic 2", "Take 2 mic 1|Take 2 mic 2", "01"),
        ("1_Violin_01|Cello_01", "1_Violin_02|Cello_02", "01"),
        ("Cello_02|Violin_03", "Cello_03|Violin_04", "01"),
        ("take1|take2", "take3|take4", "01"),
        ("MONO-098|MONO-099", "MONO-100|MONO-101", "01"),
        ("Adagio.L|Adagio.R", "Adagio again left|Adagio again right", "01"),
        ("Z1_Tr12:,|Z1_Tr3_4:,", "Z2_Tr1|Z2_Tr2|Z2_Tr3|Z2_Tr4", "0123"),
        ("Z0001:Take 1", "Z0002:Take 2", "0"),
        ("T07:T07 L,T07 R", "T08:T08 L,T08 R", "01"),
        ("take1:Violin 1,Viola 1", "take2:Violin 1,Viola 1", "01"),
        ("a_1:@1|a_2:@1", "b:@1,@2", "01"),
    ]);
}

#[test]
fn the_same_microphones_in_another_order_are_found() {
    assert_places(&[
        ("a:Violin@1,Cello@2,Hall@3", "b:hall@1,Violin@2,Cello@3", "201"),
        ("a_Tr1:Violin|a_Tr2:Cello", "b_Tr1:Cello|b_Tr2:Violin", "10"),
        ("a:Violin,Cello", "b_Cello|b_Violin", "10"),
        ("a:Violin,", "b:,Violin", "10"),
        ("a:@1,@2", "b:@2,@1", "10"),
        ("a_Tr1_2:,|a_Tr3", "b_Tr3|b_Tr1_2:,", "201"),
        ("a_Hall:,|a_Cello", "b_Cello|b_Hall.L|b_Hall.R", "201"),
    ]);
}

#[test]
fn another_microphone_has_no_place() {
    assert_places(&[
        ("Z0001_Tr1|Z0001_Tr2|Z0001_Tr3", "Z0002_Tr1|Z0002_Tr3|Z0002_Tr4", "02-"),
        ("a_Tr01|a_Tr02", "b_Tr03|b_Tr04", "--"),
        ("T1_01|T1_02", "T2_01|T2_03", "0-"),
        ("a_Cello|a_Violin", "b_Oboe|b_Violin", "-1"),
        ("a:@1,@2,@3", "b:@1,@3,@4", "02-"),
        ("a:Tr1@1,Tr2@2", "b:Tr1@1,Tr3@2", "0-"),
        ("a:@1,@3", "b_Tr1|b_Tr2", "0-"),
        ("a:Hall L,Hall R", "b:Spot L,Spot R", "--"),
        ("take1:Violin 1,Cello", "take2:Violin 2,Cello", "-1"),
        ("a:Violin,Cello", "b_Oboe|b_Violin", "-0"),
    ]);
}
