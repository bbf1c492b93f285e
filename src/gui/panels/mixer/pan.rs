//! A pan as text, in percent from the left's -100 to the right's 100.

pub fn pan_words(percent: f64) -> String {
    match percent.round() {
        0.0 => "Centre".into(),
        left @ ..0.0 => format!("L {}", -left),
        right => format!("R {right}"),
    }
}

/// Reads a pan as it is shown, or as `30L`, `-30`, `left` or `C`.
pub fn typed_pan(text: &str) -> Option<f64> {
    let text = text.to_lowercase().replace(',', ".").replace('−', "-");
    let number = text.trim_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || c == '%');
    let amount = || if number.is_empty() { Some(100.0) } else { number.parse().ok().map(f64::abs) };
    match text.chars().find(|c| c.is_alphabetic()) {
        Some('l') => amount().map(|amount| -amount),
        Some('r') => amount(),
        Some('c') => Some(0.0),
        Some(_) => None,
        None => number.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pan_is_read_as_it_is_shown_and_as_people_type_it() {
        for percent in [-100.0, -30.0, 0.0, 45.0] {
            assert_eq!(typed_pan(&pan_words(percent)), Some(percent));
        }
        let typed = ["30L", "-30", "30 % left", "right", "x", ""].map(typed_pan);
        assert_eq!(typed, [Some(-30.0), Some(-30.0), Some(-30.0), Some(100.0), None, None]);
    }
}
