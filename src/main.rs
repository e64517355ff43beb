fn main() -> std::process::ExitCode {
    foofreeze::main()
}
