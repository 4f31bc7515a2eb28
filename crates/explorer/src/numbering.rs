//! All threads number the successors of a batch, just as one would that took them in order.
//!
//! The successors stand in a line, and each has a ticket: the count of known states, plus its place
//! in the line. One that is not in the index enters its ticket, or takes the place of an equal one
//! with a later ticket. So the first of each new state is left. Those get their numbers by a prefix
//! sum over the blocks.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use vgoal_graph::StateId;

use crate::index::{Index, LOOKAHEAD};
use crate::store::Keys;
use crate::visited::{Aim, Transitions, Visited};
use crate::workers::Block;

/// The successors of a batch, by their places in the line. Its memory serves one batch after another.
#[derive(Default)]
pub(crate) struct Line {
    keys: Keys,
    /// The number of a known state, an earlier ticket of the same state, or else the own ticket.
    found: Vec<AtomicU32>,
    /// Only for the first of each new state.
    numbers: Vec<AtomicU32>,
}

/// A successor whose ticket is in the index.
struct Claim {
    in_block: u32,
    in_index: u32,
}

/// The sums of the lengths before each, and of all.
fn starts(first: usize, lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(first, |sum, length| {
        *sum += length;
        Some(*sum)
    });
    std::iter::once(first).chain(ends).collect()
}

/// The parts between `starts`, in a list with `width` items to a unit. It grows to hold them.
fn parts<'l, T: Clone + Send>(
    list: &'l mut Vec<T>,
    starts: &[usize],
    width: usize,
    filler: T,
) -> Vec<&'l mut [T]> {
    // New pages take as long to get as to fill, so all threads do that too.
    let more = (starts[starts.len() - 1] * width).saturating_sub(list.len());
    list.par_extend(rayon::iter::repeat_n(filler, more).with_min_len(2048));
    let mut rest = &mut list[starts[0] * width..];
    let part = |ends: &[usize]| rest.split_off_mut(..(ends[1] - ends[0]) * width);
    starts.windows(2).map(part).collect::<Option<_>>().expect("the list has grown")
}

impl Line {
    fn fill(&mut self, blocks: &[Block], places: &[usize], words: usize) {
        self.keys.words = words;
        let copies = parts(&mut self.keys.data, places, words, 0).into_par_iter();
        copies.zip(blocks).for_each(|(copy, block)| copy.copy_from_slice(&block.successors.keys));
        let length = self.found.len().max(places[blocks.len()]);
        self.found.resize_with(length, AtomicU32::default);
        self.numbers.resize_with(length, AtomicU32::default);
    }

    /// Looks up the successors of the block that starts at `first` in the line.
    fn claim(&self, block: &Block, first: usize, stored: &Keys, index: Index<'_>) -> Vec<Claim> {
        let known = stored.data.len() / stored.words;
        let mut claims = Vec::with_capacity(block.hashes.len() / 2);
        for (start, hashes) in (first..).step_by(LOOKAHEAD).zip(block.hashes.chunks(LOOKAHEAD)) {
            index.prefetch(hashes, stored, known);
            for (place, &hash) in (start..).zip(hashes) {
                let (key, ticket) = (self.keys.get(place), known + place);
                let is_equal = |other: usize| match other.checked_sub(known) {
                    Some(other) => self.keys.has_at(other, key),
                    None => stored.has_at(other, key),
                };
                loop {
                    let (in_index, holder) = index.find(hash, is_equal);
                    let earliest = holder.map_or(ticket, |holder| holder.min(ticket));
                    self.found[place].store(earliest as u32, Relaxed);
                    if earliest < ticket {
                        break;
                    } else if index.replace(in_index, hash, holder, ticket) {
                        if let Some(later) = holder {
                            self.found[later - known].store(ticket as u32, Relaxed);
                        }
                        let in_block = (place - first) as u32;
                        claims.push(Claim { in_block, in_index: in_index as u32 });
                        break;
                    }
                }
            }
        }
        claims
    }

    fn is_first(&self, place: usize, known: usize) -> bool {
        self.found[place].load(Relaxed) as usize == known + place
    }

    #[inline]
    fn number(&self, mut place: usize, known: usize) -> StateId {
        loop {
            let found = self.found[place].load(Relaxed);
            match (found as usize).checked_sub(known) {
                None => return found,
                Some(same) if same == place => return self.numbers[place].load(Relaxed),
                Some(earlier) => place = earlier,
            }
        }
    }
}

impl Visited {
    /// As [`Self::add`] for each block in turn, where that would not end the search.
    pub(crate) fn add_together(
        &mut self,
        blocks: Vec<Block>,
        line: &mut Line,
        transitions: &mut Transitions,
    ) {
        let places = starts(0, blocks.iter().map(|block| block.hashes.len()));
        let sources = starts(self.expanded, blocks.iter().map(|block| block.rows.len()));
        let known = self.store.len();
        line.fill(&blocks, &places, self.store.keys.words);
        self.add_states(&blocks, line, &places, &sources);
        if self.aim == Aim::Violations {
            for (block, place) in blocks.iter().zip(&places) {
                let first = self.transitions + place;
                self.recent_rows.extend(block.rows.iter().map(|row| first + row.end));
            }
        }
        self.expanded = sources[blocks.len()];
        self.transitions += places[blocks.len()];
        match self.aim {
            Aim::WholeGraph => {
                transitions.append_together(blocks, &places, |place| line.number(place, known));
            }
            _ => blocks.into_par_iter().for_each(drop),
        }
    }

    fn add_states(&mut self, blocks: &[Block], line: &Line, places: &[usize], sources: &[usize]) {
        let known = self.store.len();
        let (keys, index) = self.store.open(places[blocks.len()]);
        let claim = |(block, &first)| line.claim(block, first, keys, index);
        let mut claims: Vec<_> = blocks.par_iter().zip(places).with_max_len(1).map(claim).collect();
        claims.par_iter_mut().zip(places).for_each(|(claims, first)| {
            claims.retain(|claim| line.is_first(first + claim.in_block as usize, known));
        });

        let numbers = starts(known, claims.iter().map(Vec::len));
        let (words, filler) = (keys.words, self.statuses[0]);
        let (keys, (statuses, parents)) = rayon::join(
            || parts(&mut keys.data, &numbers, words, 0),
            || {
                let statuses = parts(&mut self.statuses, &numbers, 1, filler);
                (statuses, parts(&mut self.parents, &numbers, 1, 0))
            },
        );
        let of_blocks = (claims, keys, statuses, parents).into_par_iter().enumerate();
        let unsafe_states = of_blocks.filter_map(|(at, (claims, keys, statuses, parents))| {
            let (block, mut row) = (&blocks[at], 0);
            for (new, claim) in claims.iter().enumerate() {
                let (in_block, number) = (claim.in_block as usize, numbers[at] + new);
                let place = places[at] + in_block;
                index.set(claim.in_index as usize, block.hashes[in_block], number);
                line.numbers[place].store(number as StateId, Relaxed);
                keys[new * words..][..words].copy_from_slice(line.keys.get(place));
                statuses[new] = block.successors.statuses[in_block];
                row += block.rows[row..].iter().take_while(|row| row.end <= in_block).count();
                parents[new] = (sources[at] + row) as StateId;
            }
            let first = statuses.iter().position(|status| !status.is_safe())?;
            Some((numbers[at] + first) as StateId)
        });
        let first_unsafe = unsafe_states.min();
        self.first_unsafe = self.first_unsafe.or(first_unsafe);
        self.store.count_keys();
    }
}

impl Transitions {
    fn append_together(
        &mut self,
        blocks: Vec<Block>,
        places: &[usize],
        number: impl Fn(usize) -> StateId + Sync,
    ) {
        let entries = starts(self.successors.len(), blocks.iter().map(|block| block.hashes.len()));
        let rows = |first| starts(first, blocks.iter().map(|block| block.rows.len()));
        let Some(filler) = blocks.iter().find_map(|block| Some(block.rows.first()?.recipe)) else {
            return;
        };
        let (of_ends, of_recipes) = (rows(self.row_starts.len()), rows(self.recipes.len()));
        let (successors, (ends, recipes)) = rayon::join(
            || parts(&mut self.successors, &entries, 1, 0),
            || {
                let ends = parts(&mut self.row_starts, &of_ends, 1, 0);
                (ends, parts(&mut self.recipes, &of_recipes, 1, filler))
            },
        );
        let of_blocks = (blocks, successors, ends, recipes).into_par_iter().enumerate();
        of_blocks.for_each(|(at, (block, successors, ends, recipes))| {
            (places[at]..).zip(successors).for_each(|(place, next)| *next = number(place));
            for ((row, end), recipe) in block.rows.iter().zip(ends).zip(recipes) {
                (*end, *recipe) = (entries[at] + row.end, row.recipe);
            }
        });
    }
}
