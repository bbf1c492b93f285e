//! The codes of a recording and of a release, as people type them.

use crate::error::{Error, Result};

/// `typed` without what only parts its groups, in capitals.
fn bare(typed: &str) -> String {
    typed
        .chars()
        .filter(|c| !c.is_whitespace() && !"-‐‑–—.:".contains(*c))
        .collect::<String>()
        .to_uppercase()
}

/// An ISRC (ISO 3901) as its 12 letters and digits. An empty text stays empty.
pub fn isrc(typed: &str) -> Result<String> {
    let code = bare(typed);
    // "IS" is also the code of Iceland.
    let code = code.strip_prefix("ISRC").filter(|_| code.len() > 12).unwrap_or(&code);
    let fits = |(at, sign): (usize, u8)| match at {
        0..2 => sign.is_ascii_uppercase(),
        2..5 => sign.is_ascii_alphanumeric(),
        _ => sign.is_ascii_digit(),
    };
    if code.is_empty() || code.len() == 12 && code.bytes().enumerate().all(fits) {
        return Ok(code.into());
    }
    Err(Error::Refused(format!(
        "“{}” is no ISRC: that is two letters, three letters or digits, and seven digits",
        typed.trim()
    )))
}

/// A barcode as the 13 digits of an EAN; a UPC gains a leading zero. An empty text stays empty.
pub fn barcode(typed: &str) -> Result<String> {
    let (code, refusal) = (bare(typed), |why| {
        Err(Error::Refused(format!("“{}” is no barcode: {why}", typed.trim())))
    });
    if code.is_empty() {
        return Ok(code);
    }
    if !(12..=13).contains(&code.len()) || !code.bytes().all(|sign| sign.is_ascii_digit()) {
        return refusal("that is 13 digits, or 12 for a UPC");
    }
    let code = format!("{code:0>13}");
    let weighed = code
        .bytes()
        .zip([1, 3].into_iter().cycle())
        .map(|(digit, weight)| u32::from(digit - b'0') * weight);
    match weighed.sum::<u32>() % 10 {
        0 => Ok(code),
        _ => refusal("its last digit does not check the others, so one is mistyped"),
    }
}
