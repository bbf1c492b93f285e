//! Speed and memory: `cargo bench`, or `cargo bench -- project` for one module.

mod project;

fn main() {
    divan::main();
}
