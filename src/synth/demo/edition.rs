//! The minuet as MusicXML, with the slurs, dynamics and fingering of an edition for learners.

use std::fmt::Write;

use super::minuet::{LEFT_HAND, QUARTERS_A_MINUTE, RIGHT_HAND};

// A mark names its bar and its chord in the bar, both from 1. `(` and `)` are a slur's ends, `.` is
// staccato, `_` tenuto, `^` a fermata and a digit a finger; `<` and `>` begin a hairpin, which `!`
// ends; other letters are a dynamic.
const RIGHT_MARKS: &str = "
    1.1=mf,5,_ 1.2=(,1 2.1=) 2.2=. 2.3=. 3.1=3,_ 3.2=(,1,< 4.1=),! 4.2=. 4.3=.
    5.1=(,4 5.5=) 6.1=(,3 6.5=) 7.1=(,2,> 8.2=),!
    9.1=p,5,_ 9.2=( 10.1=) 10.2=. 10.3=. 11.1=_ 11.2=(,< 12.1=),! 12.2=. 12.3=.
    13.1=(,mf 13.5=) 14.1=( 14.5=) 15.1=(,> 16.1=),!
    17.1=f,5,_ 17.2=( 18.1=) 18.2=(,1 19.1=) 19.2=( 20.1=) 20.2=( 20.4=) 21.1=(,1,< 22.1=),!,5
    22.2=. 22.3=. 23.1=_ 23.2=(,1,> 24.1=),! 25.1=p,_ 25.2=( 25.4=) 26.1=_ 26.2=( 26.4=)
    27.1=( 28.5=) 29.1=(,1,< 30.1=),!,f 30.2=. 30.3=. 31.1=( 31.2=) 31.3=_ 31.4=_ 32.1=^";
const LEFT_MARKS: &str = "
    1.2=( 2.1=) 7.1=.,1 7.2=. 7.3=. 8.2=5 8.3=( 9.1=) 10.1=. 10.2=. 10.3=. 12.2=( 13.1=)
    15.1=. 15.2=. 15.3=. 19.1=. 19.2=. 19.3=. 22.1=( 23.1=) 23.2=. 23.3=. 24.3=( 25.1=)
    27.1=( 28.1=) 30.1=( 30.3=) 31.1=. 31.2=. 31.3=. 32.1=. 32.2=. 32.3=^";

/// The bar that ends the first half.
const HALF: usize = 16;

pub fn musicxml() -> String {
    let hands =
        [("Right hand", "G", RIGHT_HAND, RIGHT_MARKS), ("Left hand", "F", LEFT_HAND, LEFT_MARKS)];
    let (mut list, mut parts) = (String::new(), String::new());
    for (name, clef, music, marks) in hands {
        _ = write!(list, r#"<score-part id="{clef}"><part-name>{name}</part-name></score-part>"#);
        _ = write!(parts, r#"<part id="{clef}">"#);
        for (number, bar) in (1..).zip(music.split('|')) {
            _ = write!(parts, r#"<measure number="{number}">"#);
            if number == 1 {
                parts += &opening(clef);
            }
            for (nth, chord) in (1..).zip(bar.split_whitespace()) {
                let place = format!("{number}.{nth}=");
                let own = marks.split_whitespace().find_map(|mark| mark.strip_prefix(&place));
                parts += &notes(chord, own.unwrap_or_default());
            }
            if number == HALF {
                parts += "<barline><bar-style>light-light</bar-style></barline>";
            }
            parts += "</measure>";
        }
        parts += "</part>";
    }
    let brace = r#"<part-group type="start"><group-symbol>brace</group-symbol></part-group>"#;
    format!(
        r#"<score-partwise><part-list>{brace}{list}<part-group type="stop"/></part-list>{parts}</score-partwise>"#
    )
}

fn opening(clef: &str) -> String {
    format!(
        "<attributes><divisions>2</divisions><key><fifths>1</fifths></key>\
         <time><beats>3</beats><beat-type>4</beat-type></time><clef><sign>{clef}</sign></clef></attributes>\
         <direction><direction-type><words>Allegretto</words><metronome><beat-unit>quarter</beat-unit>\
         <per-minute>{QUARTERS_A_MINUTE}</per-minute></metronome></direction-type></direction>"
    )
}

/// The elements of one chord with its marks.
fn notes(chord: &str, marks: &str) -> String {
    let (mut text, mut notations) = (String::new(), String::new());
    let mut direction = |kind: &str| {
        _ = write!(text, "<direction><direction-type>{kind}</direction-type></direction>")
    };
    for mark in marks.split_terminator(',') {
        match mark {
            "(" => notations += r#"<slur type="start"/>"#,
            ")" => notations += r#"<slur type="stop"/>"#,
            "." => notations += "<articulations><staccato/></articulations>",
            "_" => notations += "<articulations><tenuto/></articulations>",
            "^" => notations += "<fermata/>",
            "1" | "2" | "3" | "4" | "5" => {
                _ = write!(notations, "<technical><fingering>{mark}</fingering></technical>")
            }
            "<" => direction(r#"<wedge type="crescendo"/>"#),
            ">" => direction(r#"<wedge type="diminuendo"/>"#),
            "!" => direction(r#"<wedge type="stop"/>"#),
            dynamic => direction(&format!("<dynamics><{dynamic}/></dynamics>")),
        }
    }
    let (names, eighths) = chord.split_once(':').unwrap_or((chord, "1"));
    let dot = if eighths == "6" { "<type>half</type><dot/>" } else { "" };
    for (nth, name) in names.split('+').enumerate() {
        let (step, alter, octave) =
            (&name[..1], u8::from(name.contains('#')), &name[name.len() - 1..]);
        let (joins, notations) =
            (if nth > 0 { "<chord/>" } else { "" }, std::mem::take(&mut notations));
        _ = write!(
            text,
            "<note>{joins}<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>\
             <duration>{eighths}</duration>{dot}<notations>{notations}</notations></note>"
        );
    }
    text
}
