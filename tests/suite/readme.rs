//! What the README shows is real.

use crate::support::{SLOPPY, STLC, assert_has, derivant};

fn blocks(kind: &str) -> Vec<String> {
    let readme = std::fs::read_to_string("README.md").unwrap();
    readme
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(&format!("{kind}\n")))
        .map(String::from)
        .collect()
}

#[test]
fn its_rule_and_theorem_are_shipped() {
    let shipped = std::fs::read_to_string(SLOPPY).unwrap() + &std::fs::read_to_string(STLC).unwrap();
    assert_eq!(blocks("").len(), 2);
    blocks("").iter().for_each(|block| assert_has(&shipped, &[block]));
}

#[test]
fn its_output_is_what_the_command_prints() {
    let transcript = blocks("console").remove(0);
    let (command, output) = transcript.strip_prefix("$ derivant ").unwrap().split_once('\n').unwrap();
    assert_has(&derivant(&command.split(' ').collect::<Vec<_>>()).out, &output.split("…\n").collect::<Vec<_>>());
}
