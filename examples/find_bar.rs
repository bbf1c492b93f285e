//! Prints every time at which a take plays a given bar.
//!
//!     cargo run --release --no-default-features --example find_bar -- SCORE TAKE BAR

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [score, take, bar] = &arguments[..] else {
        return Err("usage: find_bar SCORE TAKE BAR".into());
    };
    let score = attacca::Score::read(score)?;
    let position = score.find(&bar.to_string_lossy()).ok_or("the score has no such bar")?;
    let alignment = attacca::align(&score, take)?;
    for (number, pass) in (1..).zip(alignment.passes()) {
        match pass.time_at(position) {
            Some(time) => println!("pass {number} reaches it at {:.3} s", time.0),
            None => println!("pass {number} does not play it"),
        }
    }
    Ok(())
}
