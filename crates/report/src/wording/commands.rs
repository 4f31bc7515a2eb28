//! Commands and flags to paste into a POSIX shell.

use vgoal_quick_detect::Scenario;
use vgoal_semantics::Agent;

/// The command that verifies just this sub-scenario. `arguments` are the file, and then pairs of
/// a flag and its value.
pub(crate) fn reproduction(arguments: &[String], scenario: &Scenario) -> String {
    let mut parts = Vec::new();
    if let Some((file, flags)) = arguments.split_first() {
        // A name like `-x.vgoal` would pass for a flag.
        let folder = if file.starts_with('-') && file != "-" { "./" } else { "" };
        parts.push(shell_word(&format!("{folder}{file}")));
        // The goal lists are given anew.
        parts.extend(flags.chunks(2).filter(|pair| pair[0] != "--goals").map(shell_words));
    }
    let goal_list = |agent: &Agent| {
        let bases = agent.goals().iter().map(|base| base.text().to_owned());
        (agent.name().to_owned(), bases.collect())
    };
    let acting = scenario.program.agents().iter().filter(|agent| agent.can_have_goals());
    let lists: Vec<_> = acting.map(goal_list).collect();
    parts.push(goal_flags(&lists));
    if !scenario.without.is_empty() {
        parts.push(format!("--without {}", scenario.without.join(",")));
    }
    format!("vgoal verify {}", parts.join(" "))
}

/// `--goals` flags for lists by agent.
pub(crate) fn goal_flags(lists: &[(String, Vec<String>)]) -> String {
    let mut words = Vec::new();
    for (agent, list) in lists {
        words.extend(["--goals".to_owned(), format!("{agent}={}", list.join(","))]);
    }
    shell_words(&words)
}

pub(crate) fn shell_words(words: &[String]) -> String {
    let quoted: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
    quoted.join(" ")
}

/// Quoted only where it must be.
fn shell_word(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-=,./:+".contains(c));
    if is_plain { word.to_owned() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
}
