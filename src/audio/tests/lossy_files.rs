//! The simplest lossy files that sound: each packet holds one spectral line, at a level of its own.

pub const LOSSY_RATE: u32 = 44_100;
pub const AAC_LC: &[u8] = &[0x12, 0x08];

/// Bytes kept for an MP4's index when it comes before the sound.
const INDEX_ROOM: usize = 1000;

/// Packs (value, width) fields, the most significant bit first.
pub fn bits(fields: &[(u32, u32)]) -> Vec<u8> {
    let spread =
        |&(value, width): &(u32, u32)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8);
    let bits: Vec<_> = fields.iter().flat_map(spread).collect();
    let byte =
        |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum::<u8>();
    bits.chunks(8).map(byte).collect()
}

fn level(packet: usize) -> u32 {
    (packet * 7 % 23) as u32
}

/// Mono at 128 kbit/s, with a LAME tag of delay and padding if given (ISO 11172-3, 2.4.1.7).
pub fn mp3(packets: usize, gaps: Option<(u32, u32)>) -> Vec<u8> {
    let frame = |body: &[u8]| [b"\xff\xfb\x90\xc0", body, &vec![0; 413 - body.len()]].concat();
    let tag = gaps.map(|(delay, padding)| {
        let counts = [1, packets as u32].map(u32::to_be_bytes).concat();
        let gaps = bits(&[(delay, 12), (padding, 12)]);
        frame(&[&[0; 17][..], b"Info", &counts, b"Lavf58.76", &[0; 12], &gaps].concat())
    });
    let sound = (0..packets).map(|packet| {
        let granule = [(5, 12), (0, 9), (170 + level(packet), 8), (0, 29), (1, 1)];
        frame(&bits(&[&[(0, 18)][..], &granule, &granule, &[(0b01110, 5); 2]].concat()))
    });
    tag.into_iter().chain(sound).flatten().collect()
}

/// A single channel with one band (ISO 14496-3, 4.4.2).
fn aac_packet(packet: usize) -> Vec<u8> {
    let window = [(0, 4), (1, 6), (0, 1)];
    let band = [(1, 4), (1, 5), (0, 1), (0, 3), (0b10000, 5), (7, 3)];
    bits(&[&[(0, 7), (160 + level(packet), 8)][..], &window, &band].concat())
}

pub fn adts(packets: usize) -> Vec<u8> {
    let frame = |packet: Vec<u8>| {
        let size = packet.len() as u32 + 7;
        [bits(&[(0xfff1, 16), (1, 2), (4, 4), (1, 4), (0, 4), (size, 13), (0x1ffc, 13)]), packet]
    };
    (0..packets).map(aac_packet).flat_map(frame).flatten().collect()
}

#[derive(Default)]
pub struct Mp4<'a> {
    /// Milliseconds, and the first frame.
    pub edit: Option<(u32, u32)>,
    pub itunes_tag: Option<&'a str>,
    /// Whether time stamps waver, as a phone's do.
    pub unsteady: bool,
    pub index_first: bool,
    /// It says that fragments follow.
    pub fragmented: bool,
    /// A copy of the track comes after it, and only that is switched on.
    pub second_track: bool,
    /// 24-bit samples in place of AAC, 1,024 for each packet, and the body of their `enda` box.
    pub uncompressed: Option<(&'a [u8], [u8; 2])>,
}

impl Mp4<'_> {
    pub fn bytes(&self, packets: usize, configuration: &[u8]) -> Vec<u8> {
        let boxed = |name: &[u8; 4], parts: &[&[u8]]| {
            let body = parts.concat();
            [&(body.len() as u32 + 8).to_be_bytes(), name, &body[..]].concat()
        };
        let words =
            |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
        let table = |name, fields: &[u32]| boxed(name, &[&[0; 4], &words(fields)]);
        let described = |tag: u8, parts: &[&[u8]]| {
            [&[tag, parts.concat().len() as u8], &parts.concat()[..]].concat()
        };
        let count = packets as u32;
        let sound: Vec<_> = (0..packets).flat_map(aac_packet).collect();

        let decoder = described(4, &[&[0x40, 0x15], &[0; 11], &described(5, &[configuration])]);
        let stream = described(3, &[&[0; 3], &decoder, &described(6, &[&[2]])]);
        let entry = words(&[0, 1, 0, 0, 0x0001_0010, 0, LOSSY_RATE << 16]);
        let entry = boxed(b"mp4a", &[&entry, &boxed(b"esds", &[&[0; 4], &stream])]);
        let (sound, entry, count, step) = match self.uncompressed {
            None => (sound, entry, count, 1024),
            Some((samples, order)) => {
                let fields =
                    words(&[0, 1, 1 << 16, 0, 0x0001_0010, 0, LOSSY_RATE << 16, 1, 3, 3, 2]);
                let wave =
                    boxed(b"wave", &[&boxed(b"frma", &[b"in24"]), &boxed(b"enda", &[&order])]);
                (samples.to_vec(), boxed(b"in24", &[&fields, &wave]), count * 1024, 1)
            }
        };
        let times: &[u32] =
            if self.unsteady { &[2, 9, 1020, count - 9, 1025] } else { &[1, count, step] };
        let ftyp = boxed(b"ftyp", &[b"M4A \0\0\0\0"]);
        let tables = [
            boxed(b"stsd", &[&words(&[0, 1]), &entry]),
            table(b"stts", times),
            table(b"stsc", &[1, 1, count, 1]),
            table(b"stsz", &[sound.len() as u32 / count, count]),
            table(b"stco", &[1, if self.index_first { INDEX_ROOM as u32 + 24 } else { 24 }]),
        ];
        let media = [
            table(
                b"mdhd",
                &[0, 0, LOSSY_RATE, if self.fragmented { 4096 } else { count * step }, 0],
            ),
            boxed(b"hdlr", &[&[0; 8], b"soun", &[0; 13]]),
            boxed(b"minf", &[&table(b"smhd", &[0]), &boxed(b"stbl", &[&tables.concat()])]),
        ];
        let edit = self.edit.map(|(length, first)| {
            boxed(b"edts", &[&table(b"elst", &[1, length, first, 1 << 16])])
        });
        let tag = self.itunes_tag.map(|text| {
            let parts = [
                boxed(b"mean", &[&[0; 4], b"com.apple.iTunes"]),
                boxed(b"name", &[&[0; 4], b"iTunSMPB"]),
                boxed(b"data", &[&words(&[1, 0]), text.as_bytes()]),
            ];
            let list = boxed(b"ilst", &[&boxed(b"----", &[&parts.concat()])]);
            boxed(b"udta", &[&boxed(b"meta", &[&[0; 4], &list])])
        });
        let header = |name, flags, third, size: usize| {
            boxed(name, &[&words(&[flags, 0, 0, third]), &vec![0; size - 16]])
        };
        let (media, edit) = (boxed(b"mdia", &[&media.concat()]), edit.unwrap_or_default());
        let track = |id| boxed(b"trak", &[&header(b"tkhd", id - 1, id, 84), &edit, &media]);
        let more = [
            self.second_track.then(|| track(2)),
            self.fragmented.then(|| boxed(b"mvex", &[&table(b"trex", &[1, 1, 0, 0, 0])])),
            tag,
        ];
        let more = more.map(Option::unwrap_or_default).concat();
        let movie = boxed(b"moov", &[&header(b"mvhd", 0, 1000, 100), &track(1), &more]);
        let sound = boxed(b"mdat", &[&sound]);
        if self.index_first {
            let spare = boxed(b"free", &[&vec![0; INDEX_ROOM - movie.len() - 8]]);
            [ftyp, movie, spare, sound].concat()
        } else {
            [ftyp, sound, movie].concat()
        }
    }
}

/// Mono at 48 kHz, in Ogg.
pub fn opus(sound: &[f32]) -> Vec<u8> {
    use opus_pure::{Application, MAX_PACKET_BYTES, OggOpusWriter, OpusEncoder, OpusHead};
    let mut encoder = OpusEncoder::new(48_000, 1, Application::Audio).unwrap();
    encoder.bitrate_bps = 128_000;
    let mut file = OggOpusWriter::new(Vec::new(), OpusHead::for_encoder(&encoder, 48_000)).unwrap();
    let mut packet = vec![0; MAX_PACKET_BYTES];
    for block in sound.chunks_exact(960) {
        let size = encoder.encode(block, block.len(), &mut packet).unwrap();
        file.write_packet(&packet[..size]).unwrap();
    }
    file.finish().unwrap()
}
