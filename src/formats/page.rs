//! Pages to print, as HTML.

use super::xml_text;

const STYLE: &str = "body{font:11pt sans-serif;margin:2em}h1{font-size:16pt}h2{font-size:12pt}\
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}tr{break-inside:avoid}\
th,td{border-bottom:1px solid #999;padding:.4em .6em;text-align:left;vertical-align:top}\
@media print{body{margin:0}}";

/// A whole page under `title`, around the markup of its `body`.
pub fn page(title: &str, body: &str) -> String {
    let title = xml_text(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n<title>{title}</title>\n\
         <style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

pub fn table<const N: usize>(
    columns: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let row = |cells: [String; N]| {
        format!("<tr><td>{}</td></tr>\n", cells.map(|cell| xml_text(&cell)).join("</td><td>"))
    };
    let head = columns.join("</th><th>");
    format!(
        "<table>\n<thead><tr><th>{head}</th></tr></thead>\n{}</table>\n",
        String::from_iter(rows.map(row))
    )
}

/// A list under its heading, or nothing if it is empty.
pub fn list(heading: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let items =
        String::from_iter(items.iter().map(|item| format!("<li>{}</li>\n", xml_text(item))));
    format!("<h2>{}</h2>\n<ul>\n{items}</ul>\n", xml_text(heading))
}
