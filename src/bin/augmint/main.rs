//! The `augmint` program.

// With a path, its modules are the files beside it.
#[path = "program.rs"]
mod program;

fn main() {
    program::run(std::env::args_os())
}
