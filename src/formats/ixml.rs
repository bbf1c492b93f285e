//! Track names as field recorders write them into a WAV file.

use super::xml_text;

/// An iXML document that lists the tracks, or none if no channel has a name.
pub fn track_list(names: &[String]) -> Option<String> {
    let track = |(number, name): (usize, &String)| {
        format!(
            "<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}\
             </INTERLEAVE_INDEX><NAME>{}</NAME></TRACK>",
            xml_text(name)
        )
    };
    names.iter().any(|name| !name.is_empty()).then(|| {
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?><BWFXML><TRACK_LIST><TRACK_COUNT>{}\
             </TRACK_COUNT>{}</TRACK_LIST></BWFXML>",
            names.len(),
            (1..).zip(names).map(track).collect::<String>()
        )
    })
}
