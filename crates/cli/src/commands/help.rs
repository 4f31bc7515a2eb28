//! The list of commands, by what one wants to do.

use clap::Command;

const GROUPS: &[(&str, &[&str])] = &[
    ("Write a specification", &["new", "check", "fmt", "import", "lsp"]),
    ("Find out whether it is right", &["verify", "prove", "quick"]),
    ("Find out how well it does", &["simulate", "sweep"]),
    ("Use it with real robots", &["run", "audit"]),
    ("Hand results to people and tools", &["report", "export"]),
    ("Set up", &["tools", "completions"]),
];

/// The command, with a help that has this list in the place of clap's.
pub(super) fn grouped(command: Command) -> Command {
    let styles = command.get_styles();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (title, names) in GROUPS {
        template += &format!("\n{header}{title}:{header:#}\n");
        for own in names.iter().filter_map(|name| command.find_subcommand(name)) {
            let about = own.get_about().unwrap_or_default();
            template += &format!("  {literal}{:12}{literal:#} {about}\n", own.get_name());
        }
    }
    template += "\n`vgoal help COMMAND` shows a command's flags, with examples.\n";
    template +=
        &format!("\n{header}Options of every command:{header:#}\n{{options}}{{after-help}}");
    command.help_template(template)
}

#[test]
fn every_command_is_in_one_group() {
    let command = <super::Cli as clap::CommandFactory>::command();
    let mut all = Vec::from_iter(command.get_subcommands().map(Command::get_name));
    let mut grouped = Vec::from_iter(GROUPS.iter().flat_map(|(_, names)| *names).copied());
    all.sort_unstable();
    grouped.sort_unstable();
    assert_eq!(all, grouped);
}
