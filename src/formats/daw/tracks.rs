//! Sharing items out among tracks, so that no track changes microphone.

use std::collections::BTreeMap;

use super::item::Item;

/// The items of each track. A file stays whole, unless the takes have their microphones in
/// different orders or files; each channel is then an item of its own.
pub fn by_microphone(mut items: Vec<Item>) -> Vec<Vec<Item>> {
    let overlap = |one: &Item, other: &Item| one.places.iter().any(|it| other.places.contains(it));
    // A narrower file can share a track if it has the track's first channels.
    let agree =
        |one: &Item, other: &Item| one.places.iter().zip(&other.places).all(|(a, b)| a == b);
    let mut kinds: Vec<&Item> = items.iter().collect();
    kinds.sort_by_key(|item| &item.places);
    kinds.dedup_by_key(|item| &item.places);
    if kinds.iter().any(|one| kinds.iter().any(|other| overlap(one, other) && !agree(one, other))) {
        items = items.iter().flat_map(each_channel).collect();
    }
    let mut tracks = BTreeMap::<usize, Vec<Item>>::new();
    for item in items {
        tracks.entry(item.places[0]).or_default().push(item);
    }
    tracks.into_values().collect()
}

fn each_channel(item: &Item) -> impl Iterator<Item = Item> {
    (0..item.channels).map(|channel| Item {
        channel: (item.channels > 1).then_some(channel),
        channels: 1,
        places: vec![item.places[channel]],
        channel_names: vec![item.channel_names[channel].clone()],
        ..item.clone()
    })
}
