//! Speed and memory: `cargo bench --features bench`, or `cargo bench --features bench -- project` for one module.

mod align;
mod audio;
mod comp;
mod project;
mod score;
#[cfg(feature = "gui")]
mod window;

fn main() {
    divan::main();
}
