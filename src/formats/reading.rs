//! Tables as people and spreadsheets save them.

use std::cell::Cell;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use csv::StringRecord;

use crate::error::{Error, Parsed, Result};
use crate::text::{self, number};

/// The size of the largest table: far more than a row for every note of an opera.
const LIMIT_BYTES: u64 = 16 << 20;
/// The number of rows at the top in which a header is looked for.
const MOST_TITLE_ROWS: usize = 100;

/// Gives the text of a file to `parse`, and its name to any error.
pub fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> Parsed<T>) -> Result<T> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LIMIT_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Error::file(path, format!("can't be read: {cause}")))?;
    decode(&bytes).and_then(|text| parse(&text)).map_err(|cause| Error::file(path, cause))
}

/// The text of a table, with lines that end in `\n`.
pub(super) fn decode(bytes: &[u8]) -> Parsed<String> {
    let text = text::decode(bytes, None);
    if text.contains('\0') {
        return Err("is not text; save it as CSV".into());
    }
    if bytes.len() as u64 > LIMIT_BYTES {
        return Err(format!("is larger than {} MB, the limit for a table", LIMIT_BYTES >> 20));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The delimiter that parts the earliest row near the top into cells that are `wanted`.
pub(super) fn find_delimiter(text: &str, wanted: impl Fn(&StringRecord) -> bool) -> Option<u8> {
    let line_with = |delimiter| {
        let mut top = rows(text, delimiter, true).take(MOST_TITLE_ROWS);
        Some((top.find(|row| row.len() > 1 && wanted(row))?.position()?.line(), delimiter))
    };
    // The comma comes last, since it may be a decimal mark.
    [b'\t', b';', b','].into_iter().filter_map(line_with).min_by_key(|it| it.0).map(|it| it.1)
}

/// A row's cells as the names of columns.
fn column_names(row: &StringRecord) -> Vec<String> {
    row.iter().map(|cell| cell.trim().trim_matches('"').to_lowercase()).collect()
}

/// The rows that hold anything, with their cells trimmed.
pub(super) fn rows(text: &str, delimiter: u8, quoting: bool) -> impl Iterator<Item = StringRecord> {
    untrimmed_rows(text, delimiter, quoting).map(trimmed)
}

fn untrimmed_rows(text: &str, delimiter: u8, quoting: bool) -> impl Iterator<Item = StringRecord> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true);
    let reader = reader.delimiter(delimiter).quoting(quoting).from_reader(text.as_bytes());
    // Text in memory, in rows of any length, gives the reader nothing to fail at.
    reader.into_records().flatten().filter(|row| row.iter().any(|cell| !cell.trim().is_empty()))
}

fn trimmed(mut row: StringRecord) -> StringRecord {
    row.trim();
    row
}

/// A column's names, the usual one first.
pub type Names = &'static [&'static str];

/// A table whose columns are found by name.
pub struct Table {
    header: Vec<String>,
    delimiter: u8,
    /// The rows below the header, untrimmed, so that a line break in a cell shows.
    rows: Vec<StringRecord>,
    decimal_mark: Cell<Option<char>>,
}

pub struct Row<'a> {
    table: &'a Table,
    cells: &'a StringRecord,
}

impl Table {
    /// Reads a table whose header is the first row that has all of the `needed` columns.
    pub fn parse(text: &str, needed: &[Names]) -> Parsed<Self> {
        let is_header = |row: &StringRecord| {
            let header = column_names(row);
            needed.iter().all(|names| column(&header, names).is_some())
        };
        let delimiter = find_delimiter(text, is_header).ok_or_else(|| {
            let names: Vec<_> = needed.iter().map(|names| names[0]).collect();
            format!("needs a header that names these columns: {}", names.join(", "))
        })?;
        let mut rows = untrimmed_rows(text, delimiter, true);
        let mut header = column_names(&rows.find(is_header).unwrap_or_default());
        while header.pop_if(|name| name.is_empty()).is_some() {}
        let is_twice = |name: &&&str| header.iter().filter(|own| own == *name).count() > 1;
        if let Some(name) = needed.iter().copied().flatten().find(is_twice) {
            return Err(format!("has two columns named {name}"));
        }
        Ok(Self { header, delimiter, rows: rows.collect(), decimal_mark: Cell::default() })
    }

    /// What `read` makes of each row. An error names its line.
    pub fn read<T>(&self, mut read: impl FnMut(&Row) -> Parsed<T>) -> Parsed<Vec<T>> {
        let one = |whole: &StringRecord| {
            let cells = &trimmed(whole.clone());
            let is_long = cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty());
            let later_lines = whole.iter().filter_map(|cell| Some(cell.split_once('\n')?.1));
            let mut swallowed = later_lines.flat_map(|text| rows(text, self.delimiter, false));
            let outcome =
                if swallowed.any(|cells| read(&Row { table: self, cells: &cells }).is_ok()) {
                    Err("a quotation mark that is not closed takes in the rows below".into())
                } else if is_long {
                    Err("it has more cells than the header; put decimal commas in quotes".into())
                } else {
                    read(&Row { table: self, cells })
                };
            let line = cells.position().map_or(0, csv::Position::line);
            outcome.map_err(|cause| format!("line {line}: {cause}"))
        };
        self.rows.iter().map(one).collect()
    }
}

fn column(header: &[String], names: Names) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|own| own == name))
}

impl Row<'_> {
    /// The cell in a column, or none if it is empty or the column is not there.
    pub fn text(&self, names: Names) -> Option<&str> {
        let cell = self.cells.get(column(&self.table.header, names)?)?;
        // The reader leaves the quotes on a cell that has a space before them.
        let bare = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Some(bare.unwrap_or(cell)).filter(|cell| !cell.is_empty())
    }

    pub fn needed(&self, names: Names) -> Parsed<&str> {
        self.text(names).ok_or_else(|| format!("its {} is missing", names[0]))
    }

    /// The number in a column. A table with both decimal marks may group thousands, and is refused.
    pub fn number(&self, names: Names) -> Parsed<f64> {
        let cell = self.needed(names)?;
        let value =
            number(cell).ok_or_else(|| format!("“{cell}” is no number for {}", names[0]))?;
        let mark = cell.chars().find(|letter| ".,".contains(*letter));
        if mark.is_some_and(|mark| {
            self.table.decimal_mark.replace(Some(mark)).is_some_and(|old| old != mark)
        }) {
            return Err(format!("“{cell}” has another decimal mark than the numbers before it"));
        }
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::tests::{NAMES, utf16};

    fn read(bytes: impl AsRef<[u8]>) -> Parsed<Vec<(String, f64)>> {
        let table = Table::parse(&decode(bytes.as_ref())?, &[&["name"], &["onset", "time"]])?;
        table.read(|row| Ok((row.needed(&["name"])?.into(), row.number(&["onset", "time"])?)))
    }

    #[test]
    fn a_table_is_the_same_however_it_was_saved() {
        let expected = Ok(vec![("é".into(), 1.5), ("b".into(), 20.0)]);
        for text in [
            "name,onset\né,1.5\nb,20\n",
            "\u{feff}Onsets; take 3\r\n\r\nNAME;Onset;\r\né;1,5;\r\n;;\r\nb;20;",
            "Time\tName\r1,5\té\r2e1\tb\r",
            ",name, \"onset\",note\n0, \"é\",\"1,5\",\"a,\nb\"\n1,b,20\n",
        ] {
            assert_eq!(read(text), expected, "{text:?}");
        }
        assert_eq!(read(b"name,onset\n\xe9,1.5\nb,20"), expected);
        assert_eq!(read(utf16("name\tonset\r\né\t1.5\r\nb\t20")), expected);
    }

    #[test]
    fn names_come_back_from_each_encoding() {
        for ([one, other], encoding) in NAMES {
            let text = format!("name;onset\r\n{one};1\r\n{other};2");
            for form in [encoding.encode(&text).0, utf16(&text).into()] {
                assert_eq!(read(form), Ok(vec![(one.into(), 1.0), (other.into(), 2.0)]));
            }
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_with_its_line() {
        for (text, cause) in [
            ("é,1.5\n", "names these columns: name, onset"),
            ("name,onset,onset\n", "two columns"),
            ("name,onset\ra,1\rb,1,5\r", "line 3: it has more cells"),
            ("name,onset,\na,2,5\n", "line 2: it has more cells"),
            ("name,onset,note\na,1,\"late\nb,2\n", "line 2: a quotation mark"),
            ("name,onset,note\na,1,x\nb,2,\"\nc,3,\"\n", "line 3: a quotation mark"),
            ("name;onset\na;0,5\nb;1.200\n", "line 3: “1.200” has another decimal mark"),
            ("name,onset\na,0:01\n", "line 2: “0:01” is no number"),
            ("name,onset\na,NaN\n", "no number"),
            ("name,onset\na\n", "line 2: its onset is missing"),
        ] {
            let error = read(text).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
