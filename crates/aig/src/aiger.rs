//! The binary AIGER format.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::{Circuit, Lit};

fn write_number(mut number: u32, out: &mut dyn Write) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}

/// The names in a file. ABC refuses one that occurs twice.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    /// ABC also names the two ends of a latch after it, with these endings.
    const OF_LATCH: &[&str] = &["", "L", "_in"];

    /// A name like the wanted one that is free with each of the endings.
    fn claim(&mut self, wanted: &str, endings: &[&str]) -> String {
        let mut name = wanted.replace(char::is_whitespace, "_");
        while endings.iter().any(|ending| self.0.contains(&format!("{name}{ending}"))) {
            name = format!("{name}#{}", self.0.len());
        }
        self.0.extend(endings.iter().map(|ending| format!("{name}{ending}")));
        name
    }
}

impl Circuit {
    /// Writes it with these outputs, each with a name. Checkers take an output of 1 for a failure.
    /// A name that is taken gets a `#` and a number; the outputs choose first.
    pub fn write_aiger(&self, outputs: &[(&str, Lit)], out: &mut dyn Write) -> io::Result<()> {
        let cone = self.step_cone(&self.aig, &Vec::from_iter(outputs.iter().map(|(_, lit)| *lit)));
        let (inputs, latches) = (self.inputs.len(), self.latches.len());
        if cone.leaves.len() != inputs + latches {
            return Err(io::Error::other(
                "the circuit has a variable that is no input and no latch",
            ));
        }
        writeln!(
            out,
            "aig {} {inputs} {latches} {} {}",
            cone.node_count() - 1,
            outputs.len(),
            cone.gates.len()
        )?;
        cone.roots.iter().try_for_each(|root| writeln!(out, "{}", root.0))?;
        for (&[a, b], node) in cone.gates.iter().zip(1 + cone.leaves.len()..) {
            let (low, high) = (a.min(b).0, a.max(b).0);
            write_number(Lit::of_node(node).0 - high, out)?;
            write_number(high - low, out)?;
        }
        let mut names = Names::default();
        let outputs = Vec::from_iter(outputs.iter().map(|(name, _)| names.claim(name, &[""])));
        for (index, input) in self.inputs.iter().enumerate() {
            writeln!(out, "i{index} {}", names.claim(&input.name, &[""]))?;
        }
        for (index, latch) in self.latches.iter().enumerate() {
            writeln!(out, "l{index} {}", names.claim(&latch.name, Names::OF_LATCH))?;
        }
        outputs.iter().enumerate().try_for_each(|(index, name)| writeln!(out, "o{index} {name}"))
    }
}
