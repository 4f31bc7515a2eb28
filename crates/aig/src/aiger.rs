//! The binary AIGER format.

use std::io::{self, Write};

use crate::{Circuit, Lit};

fn write_number(mut number: u32, out: &mut dyn Write) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}

impl Circuit {
    /// Writes it with these outputs, each with a name. Checkers take an output of 1 for a failure.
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
        let mut name_all = |letter: char, names: &mut dyn Iterator<Item = &str>| {
            names.enumerate().try_for_each(|(index, name)| {
                writeln!(out, "{letter}{index} {}", name.replace(char::is_whitespace, "_"))
            })
        };
        name_all('i', &mut self.inputs.iter().map(|input| &*input.name))?;
        name_all('l', &mut self.latches.iter().map(|latch| &*latch.name))?;
        name_all('o', &mut outputs.iter().map(|(name, _)| *name))
    }
}
