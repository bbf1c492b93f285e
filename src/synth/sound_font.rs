//! Playing notes through the user's SoundFont.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::Arc;

use rustysynth::{Synthesizer, SynthesizerSettings};

use super::TimedNote;
use crate::error::{Error, Result, catch_panic};
use crate::time::{Samples, Seconds};

/// The step in samples on which notes start: within half a millisecond.
const STEP: usize = 16;
/// Every MIDI channel but the percussion's.
const CHANNELS: [i32; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];
const PROGRAM_CHANGE: i32 = 0xC0;
const PITCH_BEND: i32 = 0xE0;

/// A SoundFont in memory. Clones share it.
#[derive(Debug, Clone)]
pub struct SoundFont(Arc<rustysynth::SoundFont>);

impl SoundFont {
    /// Reads the whole file, which can take seconds.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|error| Error::file(path, error))?;
        // rustysynth indexes by numbers in the file without checking them, here and as it plays.
        let font = catch_panic(|| rustysynth::SoundFont::new(&mut BufReader::new(file)));
        let cause = match font {
            Ok(Ok(font)) => return Ok(Self(Arc::new(font))),
            Ok(Err(error)) => format!("not a SoundFont in SF2 form; SF3 can't be read ({error})"),
            Err(_) => "the SoundFont is damaged".into(),
        };
        Err(Error::file(path, cause))
    }
}

pub(super) struct Sampler {
    synthesizer: Synthesizer,
    rate: u32,
    /// The program on each of the channels in use.
    programs: Vec<u8>,
    /// The end, channel and key of each note that is down.
    held: Vec<(Seconds, i32, i32)>,
}

impl Sampler {
    pub fn new(font: &SoundFont, rate: u32) -> Result<Self> {
        let mut settings = SynthesizerSettings::new(rate.try_into().unwrap_or(i32::MAX));
        settings.block_size = STEP;
        settings.maximum_polyphony = 128;
        settings.enable_reverb_and_chorus = false;
        let synthesizer = Synthesizer::new(&font.0, &settings).map_err(|error| {
            Error::Refused(format!("a SoundFont can't play at {rate} Hz: {error}"))
        })?;
        Ok(Self { synthesizer, rate, programs: Vec::new(), held: Vec::new() })
    }

    pub fn silence(&mut self) {
        self.synthesizer.note_off_all(true);
        self.held.clear();
    }

    /// Writes from sample `first` on, starting each of `due` when its time has come. A damaged
    /// sample silences the notes that sound with it.
    pub fn write(&mut self, first: u64, due: &[TimedNote], out: &mut [f32]) {
        if catch_panic(|| self.play(first, due, out)).is_err() {
            self.silence();
            out.fill(0.0);
        }
    }

    fn play(&mut self, first: u64, mut due: &[TimedNote], out: &mut [f32]) {
        let (beginning, mut done) = (Samples(first).seconds(self.rate), first);
        for left in out.chunks_mut(STEP) {
            done += left.len() as u64;
            let time = Samples(done).seconds(self.rate);
            for (_, channel, key) in self.held.extract_if(.., |note| note.0 < time) {
                self.synthesizer.note_off(channel, key);
            }
            let (now, later) = due.split_at(due.partition_point(|note| note.start < time));
            due = later;
            // After a seek, notes that would only be ringing on must not be struck again.
            for note in now.iter().filter(|note| note.end >= beginning) {
                self.press(note);
            }
            let right = &mut [0.0; STEP][..left.len()];
            self.synthesizer.render(left, right);
            left.iter_mut().zip(right).for_each(|(left, right)| *left += *right);
        }
    }

    fn press(&mut self, note: &TimedNote) {
        /// Pitch bend's value at rest, and its steps to the semitone.
        const BEND: (f32, f32) = (8192.0, 4096.0);
        if !self.programs.contains(&note.program) {
            self.programs.push(note.program);
        }
        let slot = self.programs.iter().position(|&program| program == note.program).unwrap_or(0);
        let (channel, key) = (CHANNELS[slot % CHANNELS.len()], note.pitch.round() as i32);
        let bend = (BEND.0 + BEND.1 * (note.pitch - note.pitch.round())) as i32;
        self.synthesizer.process_midi_message(channel, PROGRAM_CHANGE, note.program.into(), 0);
        self.synthesizer.process_midi_message(channel, PITCH_BEND, bend & 0x7F, bend >> 7);
        // A release stops every note of its key, so an earlier one's must not cut this one short.
        self.held.retain(|held| (held.1, held.2) != (channel, key));
        self.synthesizer.note_off(channel, key);
        self.synthesizer.note_on(channel, key, note.velocity.into());
        self.held.push((note.end, channel, key));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::Synth;

    fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
        [name, &(body.len() as u32).to_le_bytes(), body].concat()
    }

    fn words(values: &[u16]) -> Vec<u8> {
        values.iter().flat_map(|value| value.to_le_bytes()).collect()
    }

    /// One preset, of one looped sine wave that sounds at 400 Hz for key 60.
    fn smallest_font() -> Vec<u8> {
        let sine = |index| ((f32::from(index) * std::f32::consts::TAU / 40.0).sin() * 2e4) as i16;
        let wave: Vec<u16> = (0..500_u16).map(|index| sine(index).cast_unsigned()).collect();
        let record = |values: &[u16]| [vec![0; 20], words(values)].concat();
        let preset = |zone| record(&[0, 0, zone, 0, 0, 0, 0, 0, 0]);
        let sample = record(&[0, 0, 440, 0, 40, 0, 400, 0, 16_000, 0, 60, 0, 1]);
        let presets = [
            b"pdta".to_vec(),
            chunk(b"phdr", &[preset(0), preset(1)].concat()),
            chunk(b"pbag", &words(&[0, 0, 1, 0])),
            chunk(b"pgen", &words(&[41, 0, 0, 0])),
            chunk(b"inst", &[record(&[0]), record(&[1])].concat()),
            chunk(b"ibag", &words(&[0, 0, 2, 0])),
            chunk(b"igen", &words(&[54, 1, 53, 0, 0, 0])),
            chunk(b"shdr", &sample.repeat(2)),
        ];
        let sound = [b"sdta".to_vec(), chunk(b"smpl", &words(&wave))].concat();
        let lists = [b"INFO".to_vec(), sound, presets.concat()].map(|list| chunk(b"LIST", &list));
        chunk(b"RIFF", &[b"sfbk".to_vec(), lists.concat()].concat())
    }

    fn open(bytes: &[u8]) -> Result<SoundFont> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        SoundFont::open(&file)
    }

    #[test]
    fn a_note_sounds_in_tune_and_in_time_after_a_seek() {
        let note = |start, end, pitch| TimedNote {
            start: Seconds(start),
            end: Seconds(end),
            pitch,
            velocity: 100,
            program: 0,
        };
        let notes = vec![note(0.0, 0.5, 50.0), note(1.5, 2.5, 72.25)];
        let font = open(&smallest_font()).unwrap();
        let mut synth = Synth::with_sound_font(notes, 16_000, &font).unwrap();
        let mut out = vec![0.0; 32_000];
        synth.read(&mut out[..1000]);
        synth.seek(Samples(16_000));
        synth.read(&mut out);
        assert!(out[16..8000].iter().chain(&out[26_000..]).all(|&sample| sample == 0.0));
        let cycles = out[8000..24_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0);
        assert!((806..=812).contains(&cycles.count()));
    }

    #[test]
    fn a_damaged_file_is_refused() {
        let mut bytes = smallest_font();
        let zones = bytes.windows(4).position(|name| name == b"pbag").unwrap();
        bytes[zones + 12] = 200;
        assert!(open(&bytes).unwrap_err().to_string().ends_with("damaged"));
        assert!(open(&smallest_font()[..1100]).unwrap_err().to_string().contains("SF2"));
    }
}
