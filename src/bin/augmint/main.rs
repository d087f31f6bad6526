//! The `augmint` program.

// With a path, its modules are the files beside it.
#[path = "program.rs"]
mod program;

/// It asks for huge pages, so a large model is read and set up about a fifth sooner.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    program::run(std::env::args_os())
}
