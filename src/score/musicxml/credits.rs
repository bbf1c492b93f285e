//! A score's work, title and composer: from its own fields, or else from the words on its page.

use roxmltree::Node;

use super::xml::Element;
use crate::score::Credits;

pub fn read(root: Node) -> Credits {
    let printed = |kind: &'static str| {
        let own =
            root.all("credit").filter(move |credit| credit.words_of("credit-type") == Some(kind));
        own.filter_map(|credit| credit.words_of("credit-words"))
    };
    let creators = root.all("identification").flat_map(|it| it.all("creator"));
    let composers =
        creators.filter(|it| it.attribute("type") == Some("composer")).map(Element::words);
    let work = Credits::first_name(root.all("work").filter_map(|work| work.words_of("work-title")));
    let title =
        Credits::first_name(root.words_of("movement-title").into_iter().chain(printed("title")));
    Credits { work, title, composer: Credits::first_name(composers.chain(printed("composer"))) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn credits(inside: &str) -> [String; 3] {
        let text = format!("<score-partwise>{inside}</score-partwise>");
        let Credits { work, title, composer } =
            read(super::super::xml::tree(&text).unwrap().root_element());
        [work, title, composer]
    }

    #[test]
    fn the_fields_come_before_the_page_and_a_placeholder_is_no_name() {
        let page = "<credit><credit-type>title</credit-type><credit-words>Lied</credit-words></credit>\
            <credit><credit-type>composer</credit-type><credit-words>Dvořák</credit-words></credit>";
        let fields = "<work><work-title>Sonata\n in C</work-title></work><movement-title>Andante</movement-title>\
            <identification><creator type='lyricist'>X</creator><creator type='composer'>Mozart</creator></identification>";
        assert_eq!(credits(&format!("{fields}{page}")), ["Sonata in C", "Andante", "Mozart"]);
        let empty = "<work><work-title>Untitled score</work-title></work><movement-title>a.mxl</movement-title>\
            <identification><creator type='composer'>Composer / arranger</creator></identification>";
        assert_eq!(credits(&format!("{empty}{page}")), ["", "Lied", "Dvořák"]);
    }
}
