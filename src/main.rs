fn main() -> std::process::ExitCode {
    yearbook::main()
}
