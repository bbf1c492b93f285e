//! Keeping users' text as text.

use std::borrow::Cow;

/// The longest file name, which leaves room for an ending within file systems' 255 bytes.
const LONGEST_NAME_BYTES: usize = 200;

/// A cell that no spreadsheet takes for a formula.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && text.parse::<i64>().is_err() { format!("'{text}").into() } else { text.into() }
}

/// Text for an XML element or a quoted attribute.
pub fn xml_text(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `name` as one visible file's name, on any system.
pub fn file_name(name: &str) -> String {
    let is_reserved = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    let name = name[..name.floor_char_boundary(LONGEST_NAME_BYTES)].replace(is_reserved, "_");
    match name.trim_matches(['.', ' ']) {
        "" => "untitled".into(),
        name => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        assert_eq!(csv_text("=1+1"), "'=1+1");
        assert_eq!(csv_text("\t@SUM(A1)"), "'\t@SUM(A1)");
        assert_eq!(csv_text("-1"), "-1");
        assert_eq!(csv_text("Violin 1"), "Violin 1");
    }

    #[test]
    fn a_name_never_leaves_its_folder() {
        assert_eq!(file_name("../a/b: c?"), "_a_b_ c_");
        assert_eq!(file_name(".."), "untitled");
        assert_eq!(file_name(&"楽".repeat(100)), "楽".repeat(66));
    }
}
