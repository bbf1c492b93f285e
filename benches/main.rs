//! Speed and memory: `cargo bench`, or `cargo bench -- project` for one module.

mod audio;
mod project;
mod score;

fn main() {
    divan::main();
}
