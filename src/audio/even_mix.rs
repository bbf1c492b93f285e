//! The stereo mix in which takes are measured. It is the same however the mixer is set.

use super::Sample;

/// Appends a stereo mix of `interleaved` to `stereo`.
///
/// Mono and stereo pass unchanged. More channels are taken as left and right in turn, with an odd
/// last one in the centre, and each side is their mean, so the mix clips only if a channel does.
pub fn even_mix<S: Sample>(interleaved: &[S], channels: usize, stereo: &mut Vec<S>) {
    match channels {
        1 => stereo.extend(interleaved.iter().flat_map(|&sample| [sample; 2])),
        2 => stereo.extend_from_slice(interleaved),
        _ => {
            let gain = S::nearest(1.0 / channels.div_ceil(2) as f64);
            stereo.extend(interleaved.chunks_exact(channels).flat_map(|frame| {
                let (pairs, odd) = frame.as_chunks::<2>();
                let centre = [odd.first().copied().unwrap_or_default(); 2];
                let sum = pairs.iter().fold(centre, |[l, r], &[left, right]| [l + left, r + right]);
                sum.map(|side| side * gain)
            }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_keep_their_sides_and_an_odd_channel_is_central() {
        let mix = |frame: &[f32]| {
            let mut stereo = Vec::new();
            even_mix(frame, frame.len(), &mut stereo);
            stereo
        };
        assert_eq!(mix(&[0.5]), [0.5, 0.5]);
        assert_eq!(mix(&[0.5, -0.25]), [0.5, -0.25]);
        assert_eq!(mix(&[1.0, 0.0, 0.5]), [0.75, 0.25]);
        assert_eq!(mix(&[1.0; 64]), [1.0, 1.0]);
    }
}
