/// Reports make many small strings, and this allocator is much quicker with those than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    yearbook::main()
}
