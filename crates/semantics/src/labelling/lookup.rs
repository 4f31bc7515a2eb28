//! Finds the labels of a small circuit in the program's, which is too large to copy for each use.

use vgoal_syntax::formula::Formula;

use super::{Gate, Labelling, Wire};

pub(crate) struct Lookup<'l> {
    whole: &'l Labelling,
    /// For each gate of the small circuit so far, its wire in the whole, if it has one.
    wires: Vec<Option<Wire>>,
}

impl<'l> Lookup<'l> {
    pub(crate) fn new(whole: &'l Labelling) -> Self {
        Self { whole, wires: vec![Some(Wire::TRUE)] }
    }

    /// The formula with the names that the whole has for the labels of `part`. From one call to
    /// the next, `part` may only grow.
    pub(crate) fn rename(&mut self, part: &Labelling, formula: &Formula) -> Option<Formula> {
        for gate in &part.gates[self.wires.len()..] {
            self.wires.push(self.gate(gate));
        }
        let mut is_known = true;
        let renamed = formula.substitute(&mut |name: &String| {
            let found = match part.outputs.get(name) {
                Some(&wire) => self.name(name, wire),
                None => Some(name.clone()),
            };
            is_known &= found.is_some();
            Formula::Atom(found.unwrap_or_default())
        });
        is_known.then_some(renamed)
    }

    fn wire(&self, wire: Wire) -> Option<Wire> {
        self.wires[wire.gate()].map(|found| if wire.is_negated() { !found } else { found })
    }

    fn gate(&self, gate: &Gate) -> Option<Wire> {
        let Gate::And(inputs) = gate else { return self.whole.wires.get(gate).copied() };
        let mut inputs: Box<[Wire]> =
            inputs.iter().map(|&input| self.wire(input)).collect::<Option<_>>()?;
        inputs.sort_unstable();
        self.whole.wires.get(&Gate::And(inputs)).copied()
    }

    /// Tries the names that [`Labelling::add_output`] would.
    fn name(&self, name: &str, wire: Wire) -> Option<String> {
        let wire = self.wire(wire)?;
        let numbered = name.rsplit_once(" #").filter(|(_, count)| count.parse::<usize>().is_ok());
        let text = numbered.map_or(name, |(text, _)| text);
        let (mut name, mut count) = (text.to_owned(), 1);
        while *self.whole.outputs.get(&name)? != wire {
            count += 1;
            name = format!("{text} #{count}");
        }
        Some(name)
    }
}
