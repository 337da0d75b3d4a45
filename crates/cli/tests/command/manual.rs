//! The commands that the manual shows give the output that it shows, and its links lead somewhere.
//!
//! Each page runs in one empty folder. A `console` block is run, and `...` in its output stands for
//! any text. A block after `<!-- file: NAME -->` is written to that file. `path/to/hyperpctl` is the checkout.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, checkout};

const EXAMPLES: &str = "examples/README.md";

/// A fenced block of a page.
struct Block<'a> {
    /// The file that it is to be saved as.
    file: Option<&'a str>,
    language: &'a str,
    content: &'a str,
}

/// A command of a `console` block, with the output that follows it.
struct Example {
    command: String,
    output: String,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    // Between the fences, prose and blocks take turns.
    let parts: Vec<&str> = page.split("```").collect();

    let mut blocks = Vec::new();
    for [prose, block] in parts.as_chunks().0 {
        let (language, content) = block.split_once('\n').unwrap();
        blocks.push(Block { file: announced_file(prose), language, content });
    }
    blocks
}

/// The name in a `<!-- file: NAME -->` at the end of `prose`.
fn announced_file(prose: &str) -> Option<&str> {
    let (_, name) = prose.trim_end().strip_suffix(" -->")?.rsplit_once("<!-- file: ")?;
    Some(name)
}

fn examples(console: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for line in console.replace("\\\n", "").lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            examples.push(Example { command: command.to_owned(), output: String::new() });
        } else if let Some(example) = examples.last_mut() {
            example.output += &format!("{line}\n");
        }
    }
    examples
}

impl Example {
    /// The exit status that goes with the output.
    fn status(&self) -> i32 {
        let shows = |start: &str| self.output.lines().any(|line| line.starts_with(start));
        if shows("false: ") {
            1
        } else if shows("error: ") {
            2
        } else if shows("stopped: ") {
            3
        } else {
            0
        }
    }
}

/// Whether `found` is the `pattern`, with some text for each `...` in it.
fn matches(pattern: &str, found: &str) -> bool {
    let parts: Vec<&str> = pattern.split("...").collect();
    let [first, middle @ .., last] = &parts[..] else {
        return found == pattern;
    };

    let Some(mut rest) = found.strip_prefix(first) else {
        return false;
    };
    for part in middle {
        match rest.split_once(part) {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    rest.ends_with(last)
}

/// Runs a page, and counts its commands.
fn follow(page: &str) -> usize {
    let text = fs::read_to_string(checkout().join(page)).unwrap();
    let text = text.replace("path/to/hyperpctl", checkout().to_str().unwrap());
    let sandbox = Sandbox::new();

    let mut commands = 0;
    for block in blocks(&text) {
        if let Some(file) = block.file {
            sandbox.write(file, block.content);
        }
        if block.language != "console" {
            continue;
        }

        for example in examples(block.content) {
            let ran = sandbox.run(&format!("exec 2>&1; {}", example.command));
            let transcript = format!("{page}: {}\n{}", example.command, ran.out);
            assert!(matches(example.output.trim_end(), ran.out.trim_end()), "{transcript}");
            assert_eq!(ran.status, example.status(), "{transcript}");
            commands += 1;
        }
    }
    commands
}

/// The files in a folder of the checkout, by their paths from its root.
fn files(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(checkout().join(folder)).unwrap();
    entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display())).collect()
}

/// The text of a page outside its fenced blocks.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).collect()
}

/// The target of each `[text](target)`.
fn links(prose: &str) -> Vec<&str> {
    let rests = prose.split("](").skip(1);
    rests.map(|rest| rest.split_once(')').unwrap().0).collect()
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &Path) -> Vec<String> {
    let is_kept = |letter: &char| letter.is_alphanumeric() || matches!(letter, '-' | '_');

    let mut anchors = Vec::new();
    for line in prose(page).lines().filter(|line| line.starts_with('#')) {
        let heading = line.trim_start_matches('#').trim().to_lowercase();
        anchors.push(heading.replace(' ', "-").chars().filter(is_kept).collect());
    }
    anchors
}

/// The README, and the pages in the folders of `docs`.
fn pages() -> Vec<String> {
    let mut pages = vec!["README.md".to_owned()];
    for folder in files("docs") {
        pages.extend(files(&folder));
    }
    pages
}

#[test]
fn the_manual_shows_what_the_commands_do() {
    let commands: usize = pages().iter().map(|page| follow(page)).sum();
    assert!(commands > 20, "{commands}");
}

#[test]
fn every_example_is_run_by_their_page() {
    let text = fs::read_to_string(checkout().join(EXAMPLES)).unwrap();

    for file in files("examples") {
        assert!(file == EXAMPLES || text.contains(&file), "{file}");
    }
    assert!(follow(EXAMPLES) > 10);
}

#[test]
fn every_link_leads_to_a_file_or_a_heading() {
    let mut pages = pages();
    pages.push(EXAMPLES.to_owned());

    for page in pages {
        let source = checkout().join(&page);
        for link in links(&prose(&source)) {
            if link.starts_with("https://") {
                continue;
            }

            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => source.clone(),
                _ => source.parent().unwrap().join(file),
            };
            assert!(target.exists(), "{page}: {link}");
            if !anchor.is_empty() {
                assert!(anchors(&target).contains(&anchor.to_owned()), "{page}: {link}");
            }
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = prose(&checkout().join("README.md"));
    let links = links(&readme);

    for page in pages() {
        assert!(page == "README.md" || links.contains(&page.as_str()), "{page}");
    }
}
