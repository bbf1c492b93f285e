//! A list as its lines, whether it was typed or copied from a spreadsheet.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::cues::pattern;
use crate::score::titles::{is_among, plain_words};

/// The number of rows at the top in which a header is looked for.
const MOST_TITLE_ROWS: usize = 10;
/// What stands between the cells of a row when it is shown as one line.
const BETWEEN_CELLS: &str = " · ";

/// One line of a list.
pub struct Row {
    /// The line as it is to be shown.
    pub written: String,
    /// The line as it is to be read, with one spelling of each sign, and the columns said in words.
    pub plain: String,
    pub is_indented: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Column {
    Movement,
    Track,
    Time,
    End,
    Bar,
    Beat,
    Count,
    Other,
}

impl Column {
    fn named(cell: &str) -> Self {
        let words = plain_words(cell);
        let has = |list| words.len() <= 3 && words.iter().any(|word| is_among(word, list));
        match () {
            () if words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit())) => {
                Self::Other
            }
            () if has("movement* mvt mvmt mov movt satz mouvement piece title work") => {
                Self::Movement
            }
            () if has("track file") => Self::Track,
            () if has("bar bars measure* takt* mesure*") => Self::Bar,
            () if has("end to until bis out") => Self::End,
            () if has("time* timing* tc zeit* temps start from von min mm") => Self::Time,
            () if has("beat") => Self::Beat,
            () if cell.trim() == "#" || has("no nr number item") => Self::Count,
            () => Self::Other,
        }
    }
}

/// The lines of `text` that hold anything. A table's header is not among them.
pub fn rows(text: &str) -> Vec<Row> {
    let text = text
        .replace("\r\n", "\n")
        .replace(['\r', '\u{b}', '\u{2028}'], "\n")
        .replace('\u{feff}', "");
    let with_header = b"\t;,|".iter().find_map(|&delimiter| {
        let table = cells(&text, delimiter);
        let is_header = |row: &Vec<String>| {
            let names_a_place =
                |cell: &String| matches!(Column::named(cell), Column::Time | Column::Bar);
            let is_short = |cell: &String| {
                cell.split_whitespace().count() <= 3 && !cell.contains(|c: char| c.is_ascii_digit())
            };
            row.len() > 1 && row.iter().any(names_a_place) && row.iter().all(is_short)
        };
        Some((table.iter().take(MOST_TITLE_ROWS).position(is_header)?, table))
    });
    let Some((header, table)) = with_header else {
        let lines = || text.lines().filter(|line| !line.trim().is_empty());
        if 2 * lines().filter(|line| line.trim().contains('\t')).count() > lines().count() {
            return cells(&text, b'\t').iter().filter_map(|row| table_row(row, &[])).collect();
        }
        return lines().filter_map(typed_row).collect();
    };
    let columns: Vec<_> = table[header].iter().map(|cell| Column::named(cell)).collect();
    let titles = table[..header].iter().filter_map(|row| table_row(row, &[]));
    titles.chain(table[header + 1..].iter().filter_map(|row| table_row(row, &columns))).collect()
}

fn cells(text: &str, delimiter: u8) -> Vec<Vec<String>> {
    let read = |quoting: bool| -> Vec<Vec<String>> {
        let mut reader = csv::ReaderBuilder::new();
        reader.has_headers(false).flexible(true).delimiter(delimiter).quoting(quoting);
        let rows = reader.from_reader(text.as_bytes()).into_records().flatten();
        rows.map(|row| row.iter().map(String::from).collect()).collect()
    };
    let quoted = read(true);
    // A quotation mark that is never closed would take in all the rows below.
    let has_rows = |cell: &String| {
        cell.split_once('\n').is_some_and(|it| it.1.contains(char::from(delimiter)))
    };
    let is_unclosed = (delimiter != b',' || text.matches('"').count() % 2 == 1)
        && quoted.iter().flatten().any(has_rows);
    if is_unclosed { read(false) } else { quoted }
}

fn tidy(text: &str) -> String {
    text.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// `text` with one spelling of each dash, prime, colon and digit.
fn plain(text: &str) -> String {
    let sign = |sign| match sign {
        '‐'..='―' | '−' => '-',
        '′' | '’' | '‘' | '´' | '`' => '\'',
        '″' | '”' | '“' => '"',
        '：' => ':',
        '０'..='９' => char::from_digit(sign as u32 - '０' as u32, 10).unwrap_or(sign),
        other => other,
    };
    text.chars().map(sign).collect()
}

fn typed_row(line: &str) -> Option<Row> {
    let unquoted = line.trim_start_matches('>');
    let is_indented = unquoted.starts_with("  ") || unquoted.starts_with('\t');
    let written = tidy(&unquoted.trim().replace('\t', BETWEEN_CELLS));
    let written = pattern!(r"^(?:[>*•◦▪–—·-]\s*|\[[ x]\] )+").replace(&written, "").into_owned();
    let row = Row {
        plain: plain(&written),
        is_indented: is_indented && written.len() == tidy(unquoted).len(),
        written,
    };
    row.written.contains(char::is_alphanumeric).then_some(row)
}

fn table_row(cells: &[String], columns: &[Column]) -> Option<Row> {
    let kind = |at: usize| columns.get(at).copied().unwrap_or(Column::Other);
    let all: Vec<_> = cells.iter().enumerate().map(|(at, cell)| (kind(at), tidy(cell))).collect();
    let of = |wanted: Column| {
        let own = all.iter().filter(move |(column, cell)| {
            *column == wanted && cell.contains(char::is_alphanumeric)
        });
        // Some programs write every whole number as "2.0". In a time that means minutes and seconds.
        let is_whole = !matches!(wanted, Column::Time | Column::End | Column::Other);
        own.map(move |(_, cell)| {
            plain(cell.strip_suffix(".0").filter(|_| is_whole).unwrap_or(cell))
        })
    };
    let is_number = |cell: &String| cell.trim_end_matches('.').parse::<u8>().is_ok();
    // A spreadsheet makes a number of "2.30", and writes it as "2.3" or "2,3".
    let clock = |cell: String| match pattern!(r"^(\d{1,2})[.,]([0-5]\d?)$").captures(&cell) {
        Some(found) => format!("{}:{:0<2}", &found[1], &found[2]),
        None => cell,
    };
    let mut said = Vec::new();
    said.extend(
        of(Column::Movement)
            .map(|cell| if is_number(&cell) { format!("movement {cell}") } else { cell })
            .take(1),
    );
    if said.is_empty() {
        said.extend(
            of(Column::Track)
                .map(|cell| if is_number(&cell) { format!("track {cell}") } else { cell })
                .take(1),
        );
    }
    let times: Vec<_> =
        of(Column::Time).take(1).chain(of(Column::End).take(1)).map(clock).collect();
    // A bare number there may be minutes or seconds, and must not pass for a bar.
    said.extend(Some(times.join("-")).filter(|it| !it.is_empty()).map(|it| format!("at {it}")));
    let bars: Vec<_> = of(Column::Bar).take(2).collect();
    if let Some(first) = bars.first() {
        let beat = of(Column::Beat).next().filter(|beat| is_number(beat) && bars.len() == 1);
        let word = if first.starts_with(|c: char| c.is_ascii_digit()) { "bars " } else { "" };
        said.push(format!(
            "{word}{}{}",
            bars.join("-"),
            beat.map(|it| format!(" beat {it}")).unwrap_or_default()
        ));
    }
    said.extend(of(Column::Other));
    let shown = all.iter().filter(|(column, cell)| *column != Column::Count && !cell.is_empty());
    let written = Vec::from_iter(shown.map(|(_, cell)| cell.as_str())).join(BETWEEN_CELLS);
    let row = Row { written, plain: said.join(BETWEEN_CELLS), is_indented: false };
    row.written.contains(char::is_alphanumeric).then_some(row)
}
