//! A small model for Graphviz: actions on the edges, changes in the nodes.

use std::fmt::Write;

use vgoal_semantics::trace::{AgentFrame, Frame};
use vgoal_verify::{Edge, Node};

use crate::figures::{counted, number};
use crate::text::folding;
use crate::text::story::{changes, opening, slowness};
use crate::{View, wording};

const LINE_WIDTH: usize = 44;
const PREAMBLE: &str = concat!(
    "digraph vgoal {\n",
    "  graph [fontname=Helvetica, fontsize=10, nodesep=0.35, ranksep=0.3, labelloc=b,\n",
    "    label=\"A node shows what changed on the solid edge into it.\"];\n",
    "  node [shape=box, style=\"rounded,filled\", color=\"#6b7380\", ",
    "fontname=Helvetica, fontsize=11];\n",
    "  edge [color=\"#6b7380\", fontcolor=\"#1f4e8c\", fontname=Helvetica, fontsize=10];\n",
);

/// Lines as one quoted label, each set flush left.
fn label(lines: &[String]) -> String {
    let options = folding(LINE_WIDTH).subsequent_indent("    ");
    let folded = lines.iter().flat_map(|line| textwrap::wrap(line, &options));
    let escaped = folded.map(|line| line.replace('\\', "\\\\").replace('"', "\\\""));
    let text: String = escaped.map(|line| line + "\\l").collect();
    format!("\"{text}\"")
}

fn by_agent(frame: &Frame, text: impl Fn(&AgentFrame) -> String) -> Vec<String> {
    let line = |agent: &AgentFrame| {
        let text = text(agent);
        (!text.is_empty()).then(|| format!("{}: {text}", agent.name))
    };
    frame.agents.iter().filter_map(line).collect()
}

fn deeds(agent: &AgentFrame) -> String {
    let sent = agent.sent.iter().map(|mail| {
        let loss = if mail.is_lost { " (lost)" } else { "" };
        format!("{} to {}{loss}", wording::message(mail), mail.to)
    });
    let action = agent.action.iter().map(|action| action.text.clone());
    slowness(agent).into_iter().chain(action).chain(sent).collect::<Vec<_>>().join(", ")
}

fn node_attributes(view: &View<'_>, index: usize, node: &Node) -> String {
    let status = node.frame.status;
    // The first mark that applies gives the colour.
    let marks = [
        (!status.is_safe(), "UNSAFE", "#fbd5d5"),
        (status.is_crash(), "crash", "#e4d7f5"),
        (node.is_trap, "cannot finish", "#fde4c3"),
        (status.is_halted(), "halted", "#fdf3c4"),
        (status.is_error() && !status.is_halted() && !status.is_crash(), "error", "#fdf3c4"),
        (status.is_final(), "final", "#d6f0dd"),
        (node.is_initial, "start", "#dcebfa"),
    ];
    let mut title = format!("#{index}");
    let mut fill = None;
    for (applies, word, colour) in marks {
        if applies {
            title += &format!(" · {word}");
            fill.get_or_insert(colour);
        }
    }
    if node.states > 1 {
        title += &format!(" · one of {}", counted(node.states, "like state"));
    }
    let mut lines = vec![title];
    match node.is_initial {
        true => lines.extend(by_agent(&node.frame, opening)),
        false if status.is_crash() => {}
        false => lines.extend(by_agent(&node.frame, |agent| changes(view, agent).join("; "))),
    }
    if lines.len() == 1 && !status.is_crash() {
        lines.push("same beliefs and goals".into());
    }
    let fill = fill.unwrap_or("#f7f8fa");
    let border = if status.is_final() { 2 } else { 1 };
    format!("label={}, fillcolor=\"{fill}\", peripheries={border}", label(&lines))
}

fn edge_attributes(edge: &Edge, is_first_way: bool) -> String {
    let mut steps: Vec<Vec<String>> = edge.steps.iter().map(|step| by_agent(step, deeds)).collect();
    steps.dedup();
    let mut lines = steps.join(&"or".to_owned());
    lines.extend(edge.probability.filter(|&p| p < 1.0).map(|p| format!("p = {}", number(p, 3))));
    format!("label={}{}", label(&lines), if is_first_way { "" } else { ", style=dashed" })
}

impl View<'_> {
    /// A node shows what changed on the solid edge into it; other ways there are dashed.
    pub fn diagram_dot(&self, nodes: &[Node]) -> String {
        let plain = View { colour: false, ..*self };
        let mut dot = String::from(PREAMBLE);
        for (index, node) in nodes.iter().enumerate() {
            let _ = writeln!(dot, "  s{index} [{}];", node_attributes(&plain, index, node));
        }
        let mut reached: Vec<bool> = nodes.iter().map(|node| node.is_initial).collect();
        for (index, node) in nodes.iter().enumerate() {
            // A final state's step to itself says nothing.
            if node.frame.status.is_final() {
                continue;
            }
            for edge in &node.edges {
                let attributes = edge_attributes(edge, !reached[edge.target]);
                reached[edge.target] = true;
                let _ = writeln!(dot, "  s{index} -> s{} [{attributes}];", edge.target);
            }
        }
        dot + "}\n"
    }
}
