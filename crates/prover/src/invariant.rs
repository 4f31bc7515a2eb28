//! Sets of states, as conjunctions of lemmas.

use vgoal_aig::{Aig, Circuit, Cone, Lit};

/// The values of some latches, a bit each.
pub(crate) type Valuation = Box<[u64]>;

pub(crate) fn bit(value: &[u64], index: usize) -> bool {
    value[index / 64] >> (index % 64) & 1 == 1
}

pub(crate) fn pack(bits: impl ExactSizeIterator<Item = bool>) -> Valuation {
    let mut value = vec![0; bits.len().div_ceil(64)];
    bits.enumerate().for_each(|(index, bit)| value[index / 64] |= u64::from(bit) << (index % 64));
    value.into()
}

/// A statement about the latches. A pair of an index and a value says that the latch has that value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Lemma {
    /// The latches have one of these values. Bit `i` of a value is for `latches[i]`.
    Values {
        /// Their indexes.
        latches: Vec<usize>,
        /// Each has as many words as that takes.
        values: Vec<Box<[u64]>>,
        /// A signal that these values keep at 0. The check confirms that, and so is spared work.
        excluded: Lit,
    },
    /// At most one of these is true.
    AtMostOne(Vec<(usize, bool)>),
    /// At least one is.
    Clause(Vec<(usize, bool)>),
    /// The one root of these gates is 1. Their leaves are the indexes of latches.
    Gates(Cone),
}

/// A decision diagram. Sharing comes from the graph, which makes no gate twice.
pub(crate) fn one_of(aig: &mut Aig, lits: &[Lit], values: &[Valuation]) -> Lit {
    debug_assert!(values.iter().all(|value| value.len() * 64 >= lits.len()));
    let [fixed, ones] = [&[Lit::FALSE, Lit::TRUE][..], &[Lit::TRUE]]
        .map(|kinds| pack(lits.iter().map(|lit| kinds.contains(lit))));
    let is_possible = |value: &&Valuation| {
        value.iter().zip(&fixed).zip(&ones).all(|((word, fixed), ones)| word & fixed == *ones)
    };
    // For each prefix of the value at hand, what the finished branches below it allow.
    let mut branches = vec![[Lit::FALSE; 2]; lits.len()];
    let mut sorted: Vec<&Valuation> = values.iter().filter(is_possible).collect();
    sorted.sort_by_cached_key(|value| Vec::from_iter(value.iter().map(|word| word.reverse_bits())));
    sorted.dedup();
    let mut below = Lit::FALSE;
    for (index, value) in sorted.iter().enumerate() {
        let fork = sorted
            .get(index + 1)
            .and_then(|next| (0..lits.len()).find(|&at| bit(value, at) != bit(next, at)));
        below = Lit::TRUE;
        for at in (0..lits.len()).rev() {
            branches[at][usize::from(bit(value, at))] = below;
            if fork == Some(at) {
                break;
            }
            let [low, high] = std::mem::take(&mut branches[at]);
            below = aig.mux(lits[at], high, low);
        }
    }
    below
}

impl Lemma {
    /// The latches do not have all of these values.
    pub(crate) fn excluding(cube: &[(usize, bool)]) -> Self {
        Self::Clause(cube.iter().map(|&(latch, value)| (latch, !value)).collect())
    }

    /// The indexes of the latches that it reads.
    pub(crate) fn latches(&self) -> Vec<usize> {
        match self {
            Self::Values { latches, .. } => latches.clone(),
            Self::AtMostOne(all) | Self::Clause(all) => {
                all.iter().map(|&(latch, _)| latch).collect()
            }
            Self::Gates(cone) => cone.leaves.clone(),
        }
    }

    /// Builds it over what stands for the latch with each index.
    pub fn gate(&self, aig: &mut Aig, latch: &dyn Fn(usize) -> Lit) -> Lit {
        let lits = |all: &[(usize, bool)]| {
            Vec::from_iter(all.iter().map(|&(index, value)| latch(index).negated_if(!value)))
        };
        match self {
            Self::Values { latches, values, .. } => {
                one_of(aig, &Vec::from_iter(latches.iter().map(|&index| latch(index))), values)
            }
            Self::Clause(all) => aig.any(&lits(all)),
            Self::Gates(cone) => cone
                .copy_into(aig, &Vec::from_iter(cone.leaves.iter().map(|&index| latch(index))))[0],
            Self::AtMostOne(all) => aig.at_most_one(&lits(all)),
        }
    }
}

/// The states in which all of some lemmas hold.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Invariant {
    /// The lemmas.
    pub lemmas: Vec<Lemma>,
}

impl Invariant {
    /// Each lemma, built into a graph that extends the circuit's.
    pub(crate) fn gates(&self, aig: &mut Aig, circuit: &Circuit) -> Vec<Lit> {
        self.lemmas
            .iter()
            .map(|lemma| lemma.gate(aig, &|latch| circuit.latches[latch].lit))
            .collect()
    }

    /// The circuit with one more output, which is 1 outside the invariant or where one of `bads`
    /// is. If the proof is right, one step of induction shows that it is never 1.
    pub fn certificate(&self, circuit: &Circuit, bads: &[Lit]) -> (Circuit, Lit) {
        let mut extended = circuit.clone();
        let mut good = self.gates(&mut extended.aig, circuit);
        good.extend(bads.iter().map(|&bad| !bad));
        let output = !extended.aig.all(&good);
        (extended, output)
    }
}
