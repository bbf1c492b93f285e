//! Prints examples for `training/fit_slips.py`: `plant SCORE TAKE ROUNDS`. The take must be a good
//! performance. Each line is a label and then a note's signs.

use attacca::bench::aligning::{Score, listen, planting};
use attacca::bench::{Progress, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, score, take, rounds] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: plant SCORE TAKE ROUNDS".into());
    };
    let score = Score::read(score)?;
    let evidence = listen(&Source::file(take), &Progress::default())?;
    for round in 0..rounds.parse()? {
        for (label, signs) in planting::examples(&evidence, &score, round)? {
            let signs: Vec<String> = signs.iter().map(|sign| format!("{sign:.3}")).collect();
            println!("{} {}", label as u8, signs.join(" "));
        }
    }
    Ok(())
}
