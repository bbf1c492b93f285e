//! `attacca pages` and the marked score, on PDFs that are made here.

use std::io::Write;

use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};

use crate::studio::{Studio, number, rows};

const PAGE: Ref = Ref::new(3);
const DRAWING: Ref = Ref::new(4);
const FORM: Ref = Ref::new(5);

/// A PDF of one page of 600 by 800 points. `more` writes its drawing, and any form that it uses.
fn pdf(more: impl FnOnce(&mut Pdf)) -> Vec<u8> {
    let (mut pdf, tree) = (Pdf::new(), Ref::new(2));
    pdf.catalog(Ref::new(1)).pages(tree);
    pdf.pages(tree).kids([PAGE]).count(1);
    let mut page = pdf.page(PAGE);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, 600.0, 800.0)).contents(DRAWING);
    page.resources().x_objects().pair(Name(b"X"), FORM);
    page.finish();
    more(&mut pdf);
    pdf.finish()
}

/// Empty staves with four bars each, from 100 to 500 points across and from 100 points down.
fn ruled(staves: usize) -> Vec<u8> {
    let mut content = Content::new();
    for top in (0..staves).map(|nth| 700.0 - 70.0 * nth as f32) {
        for nth in [0.0, 1.0, 2.0, 3.0, 4.0] {
            content.rect(100.0, top - 6.0 * nth - 0.3, 400.0, 0.6);
            content.rect(99.6 + 100.0 * nth, top - 24.0, 0.8, 24.0);
        }
    }
    content.fill_nonzero();
    pdf(|pdf| drop(pdf.stream(DRAWING, &content.finish())))
}

#[test]
fn each_bar_has_a_row_with_its_page_and_its_place() {
    let studio = Studio::new();
    studio.write("part.pdf", &ruled(2));
    for arguments in ["pages part.pdf --csv", "pages part.pdf piece.mid --csv"] {
        let table = studio.run(arguments);
        assert!(table.starts_with("page,bar,left,top,right,bottom\n"), "{table}");
        assert_eq!(rows(table.as_bytes()).len(), 8);
    }
    let sixth = &rows(studio.run("pages part.pdf --csv").as_bytes())[5];
    let places =
        [("left", 200.0 / 600.0), ("top", 164.0 / 800.0), ("right", 0.5), ("bottom", 0.25)];
    for (column, value) in places.into_iter().chain([("page", 1.0), ("bar", 6.0)]) {
        assert!((number(sixth, column) - value).abs() < 0.003, "{sixth:?}");
    }
}

#[test]
fn the_marked_score_is_the_user_s_page_and_never_replaces_it() {
    let studio = Studio::new();
    studio.write("part.pdf", &ruled(3));
    studio.record("take.wav", 120.0);
    studio.run("comp piece.mid part.pdf take.wav --export marked.pdf --export plan.html");
    let marked = rows(studio.run("pages marked.pdf --csv").as_bytes());
    assert!(marked.len() == 12 && marked.iter().all(|row| number(row, "page") == 1.0));
    studio.ends(1, "comp piece.mid part.pdf take.wav --export part.pdf --force");
    assert_eq!(studio.read("part.pdf"), ruled(3));
    assert!(studio.ends(1, "log part.pdf take.wav").1.contains("pictures of notes"));
}

#[test]
fn with_no_pdf_the_marked_score_is_on_pages_of_our_own() {
    let studio = Studio::new();
    studio.record("take.wav", 120.0);
    studio.run("comp piece.mid take.wav --export marked.pdf");
    assert_eq!(rows(studio.run("pages marked.pdf --csv").as_bytes()).len(), 12);
}

#[test]
fn a_pdf_that_would_take_the_program_down_is_refused() {
    let studio = Studio::new();
    let deflated = |bytes: &[u8], times: usize| {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        (0..times).for_each(|_| packer.write_all(bytes).unwrap());
        packer.finish().unwrap()
    };
    let deep = pdf(|pdf| {
        // Each of these lists holds the next, a million deep.
        pdf.stream(DRAWING, &deflated(b"[", 1_000_000)).filter(Filter::FlateDecode);
    });
    let vast = pdf(|pdf| {
        pdf.stream(DRAWING, b"/X Do");
        pdf.image_xobject(FORM, &[0]).width(60_000).height(60_000).bits_per_component(8);
    });
    let torn = pdf(|pdf| _ = pdf.stream(DRAWING, b"not packed").filter(Filter::JpxDecode));
    let mut locked = ruled(1);
    let trailer = locked.windows(5).rposition(|word| word == b"/Root").unwrap();
    let key = "0123456789abcdef".repeat(4);
    let lock = format!("/ID[<01><01>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{key}>/U<{key}>>>");
    locked.splice(trailer..trailer, lock.bytes());
    for (bytes, cause) in [(vast, "too large"), (torn, "damaged"), (locked, "needs a password")] {
        studio.write("bad.pdf", &bytes);
        let (table, told) = studio.ends(1, "pages bad.pdf --csv");
        assert!(table.is_empty() && told.contains("bad.pdf") && told.contains(cause), "{told}");
    }
    studio.write("deep.pdf", &deep);
    let status = studio.command("pages deep.pdf").output().unwrap().status;
    assert!(matches!(status.code(), Some(0 | 1)), "{status}");
}
