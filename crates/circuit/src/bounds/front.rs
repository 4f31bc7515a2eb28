//! The bits from which a long road goes on. A step from just these finds most of what one from all
//! would, and takes no longer as the road grows.

use std::collections::BTreeMap;

use vgoal_semantics::Program;
use vgoal_semantics::symbolic::Symbolic;

use crate::bits::Bit;

/// A family of at most so many bits is no road, and any of them may be needed.
const SMALL_FAMILY: usize = 32;
/// Of a larger one, the front has so many of the newest, and all from so many steps.
const NEWEST: usize = 2;

/// A bit, and the step that found it.
pub(super) type Find = (Bit, usize);

pub(super) struct Front<'p> {
    symbolic: Symbolic<'p>,
    /// Bits that differ only in their arguments, the oldest first.
    families: BTreeMap<Bit, Vec<Find>>,
    count: usize,
}

impl<'p> Front<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        Self { symbolic: Symbolic::new(program), families: BTreeMap::new(), count: 0 }
    }

    fn family(&self, bit: Bit) -> Bit {
        let blank = |atom| self.symbolic.without_arguments(atom);
        match bit {
            Bit::Shared(atom) => Bit::Shared(blank(atom)),
            Bit::Belief(agent, atom) => Bit::Belief(agent, blank(atom)),
            Bit::Goal(agent, atom) => Bit::Goal(agent, blank(atom)),
            Bit::Mail(link, place, (mood, atom)) => Bit::Mail(link, place, (mood, blank(atom))),
            Bit::Starting | Bit::Crashed | Bit::Idle | Bit::Queued(..) => bit,
        }
    }

    /// The front of a list of finds, which may have grown since the last call.
    pub(super) fn of(&mut self, finds: &[Find]) -> impl Iterator<Item = Bit> {
        for &find in &finds[self.count..] {
            self.families.entry(self.family(find.0)).or_default().push(find);
        }
        self.count = finds.len();
        self.families.values().flat_map(|family| {
            let is_small = family.len() <= SMALL_FAMILY;
            let last_step = family[family.len() - 1].1;
            let is_kept = move |&(age, &(_, step)): &(usize, &Find)| {
                is_small || age < NEWEST || step + NEWEST > last_step
            };
            family.iter().rev().enumerate().take_while(is_kept).map(|(_, &(bit, _))| bit)
        })
    }
}
