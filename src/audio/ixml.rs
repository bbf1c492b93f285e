//! The fields of iXML. Recorders paste in what the user typed, a bare `&` or `<` included, and
//! leave old text after the end, so each field is read by itself and a fault in one spares the rest.

/// The document within `text`, without its comments.
pub fn document(text: &str) -> String {
    let text = text.trim_start_matches('\0').split('\0').next().unwrap_or_default();
    let text = text.split("</BWFXML").next().unwrap_or_default();
    let mut parts = text.split("<!--");
    let start = parts.next();
    start.into_iter().chain(parts.map(|it| it.split_once("-->").map_or(it, |it| it.1))).collect()
}

/// What stands within each element called `name`.
pub fn elements<'a>(mut xml: &'a str, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}"));
    // The text before a tag, and that from the end of its name.
    let split = |xml: &'a str, tag: &str| {
        let ends_name = |c: char| c == '>' || c == '/' || c.is_whitespace();
        let mut places = xml.match_indices(tag).map(|(at, _)| (&xml[..at], &xml[at + tag.len()..]));
        places.find(|(_, rest)| rest.starts_with(ends_name))
    };
    std::iter::from_fn(move || {
        let (attributes, rest) = split(xml, &opening)?.1.split_once('>')?;
        let (content, rest) =
            if attributes.ends_with('/') { ("", rest) } else { split(rest, &closing)? };
        xml = rest;
        Some(content)
    })
}

/// The text of the first element called `name`.
pub fn text(xml: &str, name: &str) -> Option<String> {
    let content = elements(xml, name).next()?;
    let parsed = |content: &str| {
        let element = format!("<a>{content}</a>");
        Some(roxmltree::Document::parse(&element).ok()?.root_element().text()?.to_owned())
    };
    Some(parsed(content).unwrap_or_else(|| {
        // Those of the references that are whole still count.
        let mut parts = content.split('&');
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, part| {
            let whole = part.split_once(';');
            let whole = whole.and_then(|(name, rest)| Some(parsed(&format!("&{name};"))? + rest));
            text + &whole.unwrap_or_else(|| format!("&{part}"))
        })
    }))
}
