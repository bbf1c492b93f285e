//! Columns of whole numbers packed into text. `docs/projects.md` describes the bytes.

use std::io::{Read, Write};

use data_encoding::BASE64;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

/// The level beyond which columns shrink little and slowly.
const LEVEL: u32 = 2;
/// The most values in a column: four for each note of the largest score.
const MOST_VALUES: usize = 4_000_000;

pub fn pack(columns: &[Vec<i64>]) -> String {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::new(LEVEL));
    let packed = columns.iter().try_for_each(|column| write_column(column, &mut packer));
    BASE64.encode(&packed.and_then(|()| packer.finish()).expect("writing to memory can't fail"))
}

/// The columns that `pack` was given; none if the text is damaged, or holds another number of them.
pub fn unpack<const COUNT: usize>(text: &str) -> Option<[Vec<i64>; COUNT]> {
    let packed = BASE64.decode(text.as_bytes()).ok()?;
    let mut unpacker = ZlibDecoder::new(&packed[..]);
    let columns: Vec<_> = (0..COUNT).map(|_| read_column(&mut unpacker)).collect::<Option<_>>()?;
    // Only reading past the end tests the checksum.
    (unpacker.read(&mut [0]).ok()? == 0).then(|| columns.try_into().ok())?
}

/// Each value's difference from the one before, and the first as it is.
pub fn steps(values: impl Iterator<Item = i64>) -> Vec<i64> {
    values.scan(0, |last, value| Some(value.wrapping_sub(std::mem::replace(last, value)))).collect()
}

/// The values that `steps` were made from.
pub fn sums(steps: &[i64]) -> impl Iterator<Item = i64> {
    steps.iter().scan(0i64, |sum, step| {
        *sum = sum.wrapping_add(*step);
        Some(*sum)
    })
}

fn write_column(values: &[i64], out: &mut impl Write) -> std::io::Result<()> {
    let least = values.iter().copied().min().unwrap_or(0);
    let above = || values.iter().map(|value| value.abs_diff(least));
    let unit = above().fold(0, common_divisor).max(1);
    let units: Vec<u64> = above().map(|value| value / unit).collect();
    let width = (u64::BITS - units.iter().max().unwrap_or(&0).leading_zeros()).div_ceil(8);
    for number in [values.len() as u64, least.cast_unsigned(), unit, width.into()] {
        out.write_all(&number.to_le_bytes())?;
    }
    for byte in 0..width {
        out.write_all(&Vec::from_iter(units.iter().map(|value| (value >> (8 * byte)) as u8)))?;
        // Low bytes are noise and high ones nearly constant, so each get a code of their own.
        out.flush()?;
    }
    Ok(())
}

fn read_column(from: &mut impl Read) -> Option<Vec<i64>> {
    let mut head = [[0; 8]; 4];
    from.read_exact(head.as_flattened_mut()).ok()?;
    let [count, least, unit, width] = head.map(u64::from_le_bytes);
    let count = usize::try_from(count).ok().filter(|&count| count <= MOST_VALUES && width <= 8)?;
    let (mut units, mut bytes) = (vec![0u64; count], vec![0; count]);
    for byte in 0..width {
        from.read_exact(&mut bytes).ok()?;
        units.iter_mut().zip(&bytes).for_each(|(all, &one)| *all |= u64::from(one) << (8 * byte));
    }
    let value = |units: u64| units.wrapping_mul(unit).wrapping_add(least).cast_signed();
    Some(units.into_iter().map(value).collect())
}

fn common_divisor(mut a: u64, mut b: u64) -> u64 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 0 { b } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_columns_come_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let columns: [Vec<i64>; 3] = std::array::from_fn(|_| {
                let (shift, unit) = (random.u32(..64), random.i64(0..=100));
                let count = random.usize(..20);
                (0..count).map(|_| (random.i64(..) >> shift).wrapping_mul(unit)).collect()
            });
            assert_eq!(unpack(&pack(&columns)), Some(columns));
        }
        let extremes = [vec![i64::MIN, i64::MAX, 0]];
        assert_eq!(unpack(&pack(&extremes)), Some(extremes));
    }

    #[test]
    fn a_changed_letter_never_gives_other_numbers() {
        let columns = [(0..100).map(|at| at * at).collect(), vec![7; 9]];
        let good = pack(&columns);
        for at in 0..good.len() {
            let mut text = good.clone();
            text.replace_range(at..=at, if &good[at..=at] == "A" { "B" } else { "A" });
            assert!(unpack(&text).is_none_or(|found| found == columns));
        }
        assert_eq!((unpack::<1>(&good), unpack::<3>(&good)), (None, None));
    }
}
