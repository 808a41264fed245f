//! The `derivant` program.

fn main() -> std::process::ExitCode {
    derivant::main()
}
