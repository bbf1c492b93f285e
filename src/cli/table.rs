//! Tables for people to read.

use unicode_width::UnicodeWidthStr;

use super::terminal::{print, printable};
use crate::error::Result;

/// Prints the columns that have anything in them, lined up. `header` has a `|` between names.
pub fn print_table<const N: usize>(header: &str, rows: &[[String; N]]) -> Result<()> {
    let header = Vec::from_iter(header.split('|')).try_into().expect("each column has a name");
    print(|out| out.write_all(laid_out(header, rows).as_bytes()))
}

fn laid_out<const N: usize>(header: [&str; N], rows: &[[String; N]]) -> String {
    let used: Vec<_> = (0..N).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
    if used.is_empty() {
        return String::new();
    }
    let mut lines = vec![header.map(String::from)];
    lines.extend(rows.iter().map(|row| row.each_ref().map(|cell| printable(cell))));
    let widths: [usize; N] =
        std::array::from_fn(|at| lines.iter().map(|line| line[at].width()).max().unwrap_or(0));
    let padded = |line: &[String; N]| {
        let cell = |&at: &usize| line[at].clone() + &" ".repeat(widths[at] - line[at].width());
        used.iter().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    lines.iter().map(padded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_letters_line_up_and_empty_columns_go() {
        let rows = [["第一楽章", "", "1–8"], ["a\nb", "", "9"]].map(|row| row.map(String::from));
        let expected = "take      bars\n第一楽章  1–8\na b       9\n";
        assert_eq!(laid_out(["take", "clock", "bars"], &rows), expected);
    }
}
