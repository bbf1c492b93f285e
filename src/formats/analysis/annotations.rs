//! Points and regions from Audacity's label tracks and Sonic Visualiser's layers and tables.

use std::io::{self, Write};
use std::path::Path;

use csv::StringRecord;

use crate::analysis::Label;
use crate::error::{Parsed, Result};
use crate::formats::csv_text;
use crate::formats::reading::{find_delimiter, read_text, rows};
use crate::text::number;
use crate::time::Seconds;

/// The time by which a label may overhang its take, as after another program's decoding.
const OVERHANG: Seconds = Seconds(1.0);

/// The labels of a take that lasts `duration`.
pub fn read_labels(path: &Path, duration: Seconds) -> Result<Vec<Label>> {
    read_text(path, |text| parse(text, duration))
}

/// Writes labels in the form that Audacity imports.
pub fn write_label_track(out: &mut dyn Write, labels: &[Label]) -> io::Result<()> {
    labels.iter().try_for_each(|Label { times, text }| {
        let text = text.replace(char::is_control, " ");
        writeln!(out, "{:.6}\t{:.6}\t{}", times.start.0, times.end.0, csv_text(&text))
    })
}

fn parse(text: &str, duration: Seconds) -> Parsed<Vec<Label>> {
    let bare = text.trim_start();
    let labels = if bare.starts_with('<') { layer(bare) } else { table(text, duration) }?;
    let fits = |Label { times, .. }: &&Label| {
        Seconds(0.0) <= times.start && times.start <= times.end && times.end <= duration + OVERHANG
    };
    match labels.iter().find(|label| !fits(label)) {
        Some(label) => Err(format!(
            "the label at {} is not within the take's {:.1} seconds; are the times in seconds, and \
             of this take?",
            label.times.start.0, duration.0
        )),
        None if labels.is_empty() => Err("holds no times".into()),
        None => Ok(labels),
    }
}

fn layer(text: &str) -> Parsed<Vec<Label>> {
    let text = text.replacen("<!DOCTYPE sonic-visualiser>", "", 1);
    let document = roxmltree::Document::parse(&text)
        .map_err(|cause| format!("is no Sonic Visualiser layer: {cause}"))?;
    let named = |name| document.descendants().filter(move |node| node.has_tag_name(name));
    let value = |node: roxmltree::Node, name| node.attribute(name).and_then(number);
    if named("dataset").count() > 1 {
        return Err("holds several layers; export one alone".into());
    }
    let rate = named("model").find_map(|model| value(model, "sampleRate"));
    let rate = rate.filter(|rate| *rate > 0.0).ok_or("is no Sonic Visualiser layer")?;
    let points = named("point").map(|point| {
        let start = value(point, "frame").ok_or("has a point with no frame")?;
        let end = start + value(point, "duration").unwrap_or(0.0);
        let text = point.attribute("label").unwrap_or_default().into();
        Ok(Label { times: Seconds(start / rate)..Seconds(end / rate), text })
    });
    points.collect()
}

/// The indices of a table's columns.
#[derive(Default)]
struct Columns {
    time: usize,
    end: Option<usize>,
    duration: Option<usize>,
    label: Option<usize>,
}

fn starts_with_time(row: &StringRecord) -> bool {
    !row[0].is_empty() && row[0].chars().all(|c| "0123456789.,:eE+-".contains(c))
}

fn table(text: &str, duration: Seconds) -> Parsed<Vec<Label>> {
    // What follows a time is the surest sign, since a title or a label may hold anything.
    let delimiter = find_delimiter(text, starts_with_time)
        .or_else(|| find_delimiter(text, |row| Columns::named(row).is_some()))
        .unwrap_or(b',');
    // Audacity writes quotation marks as they are, and a backslash before a label's frequencies.
    let is_quoted = delimiter != b'\t' || text.lines().any(|line| line.starts_with('"'));
    let rows = rows(text, delimiter, is_quoted).filter(|row| &row[0] != "\\");
    let rows: Vec<_> = rows.collect();
    let titles = rows.iter().take_while(|row| !starts_with_time(row)).count();
    let named =
        rows[..titles].iter().zip(1..).find_map(|(row, next)| Some((Columns::named(row)?, next)));
    // A row with a number in its second cell is no title, but a label whose time is damaged.
    let damaged = rows[..titles].iter().position(|row| row.get(1).and_then(number).is_some());
    let (header, first) =
        named.map_or((None, damaged.unwrap_or(titles)), |(columns, next)| (Some(columns), next));
    let rows = &rows[first..];

    let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|c| c.is_ascii_digit());
    let is_two_numbers = |row: &StringRecord| row.len() > 1 && row.iter().take(2).all(is_digits);

    if delimiter == b',' && header.is_none() && rows.len() > 1 && rows.iter().all(is_two_numbers) {
        return Err("its commas may part columns or decimals; write times with a point".into());
    }
    let columns = header.map_or_else(|| Columns::guessed(rows, delimiter, duration), Ok)?;
    let label = |row: &StringRecord| {
        let time = |column: usize| {
            let cell = row.get(column).unwrap_or_default();
            number(cell).map(Seconds).ok_or_else(|| format!("“{cell}” is no time in seconds"))
        };
        let start = time(columns.time)?;
        let end = match (columns.end, columns.duration) {
            (Some(end), _) => time(end)?,
            (_, Some(duration)) => start + time(duration)?,
            _ => start,
        };
        let text = columns.label.and_then(|column| row.get(column)).unwrap_or_default().into();
        Ok(Label { times: start..end, text })
    };
    rows.iter().map(label).collect()
}

impl Columns {
    fn named(header: &StringRecord) -> Option<Self> {
        let find = |names: &[&str]| header.iter().position(|c| names.contains(&&*c.to_lowercase()));
        let label = find(&["label", "name", "text"]);
        let time = find(&["time", "start", "onset"])?;
        Some(Self { time, end: find(&["end", "stop"]), duration: find(&["duration"]), label })
    }

    /// The columns of a table with no header. Audacity writes start, end and label between tabs.
    /// Sonic Visualiser writes time, perhaps value and duration, and label.
    fn guessed(rows: &[StringRecord], delimiter: u8, duration: Seconds) -> Parsed<Self> {
        let cells = |column| {
            rows.iter().filter_map(move |row| row.get(column)).filter(|cell| !cell.is_empty())
        };
        let mut width = rows.iter().map(StringRecord::len).max().unwrap_or(0);
        // After words, which only a label has, an empty column is a separator left over.
        if width > 2
            && cells(width - 1).count() == 0
            && cells(width - 2).any(|cell| number(cell).is_none())
        {
            width -= 1;
        }
        let has_end = |row: &StringRecord| row.get(1).and_then(number) >= number(&row[0]);
        if width == 3 && rows.iter().all(has_end) {
            if delimiter == b'\t' {
                return Ok(Self { time: 0, end: Some(1), label: Some(2), duration: None });
            }
            if cells(1).filter_map(number).all(|end| Seconds(end) <= duration + OVERHANG) {
                return Err("its second column may hold ends or values; add a header, \
                            such as start,end,label or time,value,label"
                    .into());
            }
        }
        let label = (width > 1).then(|| width - 1);
        Ok(Self { time: 0, end: None, duration: (width > 3).then_some(2), label })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::analysis::Layer;
    use crate::formats::reading::decode;

    fn label(start: f64, end: f64, text: &str) -> Label {
        Label { times: Seconds(start)..Seconds(end), text: text.into() }
    }

    fn read(text: impl AsRef<[u8]>) -> Parsed<Vec<Label>> {
        parse(&decode(text.as_ref())?, Seconds(60.0))
    }

    #[test]
    fn tables_are_read_as_each_program_and_country_writes_them() {
        let points = [label(1.5, 1.5, "1.1"), label(2.25, 2.25, "é")];
        for text in [
            "1.5,1.1\n2.25,é\n",
            "\u{feff}Beats\r\nTIME,LABEL\r\n1.5,\"1.1\"\r\n,\r\n2.25,é",
            "1,5;1.1\r2,25;é\r",
            ",time,label\n0,1.5,1.1\n1,2.25,é\n",
            "Label;Time\n1.1;1,5\né;2,25\n",
            "Time, in seconds;Label\n1,5;1.1\n2,25;é\n",
            "\"1,5\";\"1.1\"\n\"2,25\";\"é\"\n",
            "1.5\t1.1\n\n2.25\té\n",
            "\"1.5E+00\"\t\"1.1\"\n\"225e-2\"\t\"é\"\n",
            "1.5\t1.5\t1.1\t\n2.25\t2.25\té\t\n",
            "1.5,120,1.1\n2.25,96,é\n",
            "1,500\t1,500\t1.1\n\\\t100\t200\n2,25\t2,25\té\n",
        ] {
            assert_eq!(read(text).unwrap(), points, "{text:?}");
        }
        assert_eq!(read(b"1.5,1.1\n2.25,\xe9").unwrap(), points);
        for text in
            ["1.5\t4\tcoda; slow", "1.5,0,2.5,coda; slow", "Start;End;Name\n1,5;4;\"coda; slow\""]
        {
            assert_eq!(read(text).unwrap(), [label(1.5, 4.0, "coda; slow")], "{text:?}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, cause) in [
            ("1,5\n2,25\n", "commas"),
            ("1,5,a\n2,25,b\n", "commas"),
            ("0:01,a\n2.0,b\n", "“0:01”"),
            ("44100,a\n", "within the take"),
            ("1.0,a\n0:02,b\n", "“0:02”"),
            ("1.5;4;a\n5;6;b\n", "ends or values"),
            ("n/a\t2\ta\n3\t4\tb\n", "“n/a”"),
            ("\t2\ta\n3\t4\tb\n", "“” is no time"),
            ("time\n", "no times"),
            ("RIFF\0\0", "not text"),
            ("<sv><data>", "no Sonic Visualiser layer"),
            (&"<a>".repeat(100_000), "no Sonic Visualiser layer"),
            (&"<point >".repeat(100_000), "no Sonic Visualiser layer"),
        ] {
            assert!(read(text).unwrap_err().contains(cause), "{cause}");
        }
    }

    #[test]
    fn what_we_write_comes_back() {
        let labels = [label(0.5, 0.5, "<a> & \"b\""), label(1.0, 3.25, "第2主題")];
        let (mut track, mut layer) = (Vec::new(), Vec::new());
        write_label_track(&mut track, &labels).unwrap();
        Layer::of_labels(&labels).write(&mut layer, 48_000).unwrap();
        assert_eq!([read(track).unwrap(), read(layer).unwrap()], [labels.clone(), labels]);
    }
}
