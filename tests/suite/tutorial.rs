//! The tutorial's output is what the program prints.

use crate::program::Folder;

/// A block of `lp` is a file, named in its first line. A block of `console` is a command and parts
/// of its output, in order, with `...` for what is left out, and `> ` before what the student types.
#[test]
fn every_command_prints_what_the_tutorial_shows() {
    let (folder, mut commands) = (Folder::new(), 0);
    for block in include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        let (first, rest) = body.split_once('\n').unwrap();
        if kind == "lp" {
            folder.write(first.trim_start_matches("\\ "), body);
            continue;
        }
        let (typed, shown): (Vec<_>, Vec<_>) = rest.split_inclusive('\n').partition(|line| line.starts_with("> "));
        let (typed, rest) = (typed.iter().map(|line| &line[2..]).collect::<String>(), shown.concat());
        let run = folder.answer(first.strip_prefix("$ augmint ").unwrap(), &typed);
        assert_eq!(run.code, 0, "{first}: {}", run.stderr);
        rest.split("...\n").fold(run.stdout.as_str(), |left, part| {
            left.split_once(part).unwrap_or_else(|| panic!("{first} does not print\n{part}\nin\n{}", run.stdout)).1
        });
        commands += 1;
    }
    assert!(commands >= 8 && folder.read("slack.html").starts_with("<!DOCTYPE html>"));
}
