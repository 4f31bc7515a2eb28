//! Counting through the ways to pick one item from each of some lists.

use crate::{LimitError, MAX_SUCCESSORS};

/// Calls `visit` with one index for each size, the last varying fastest, while it says so. Tells
/// whether it always did.
pub(crate) fn each_assignment(sizes: &[usize], mut visit: impl FnMut(&[usize]) -> bool) -> bool {
    if sizes.contains(&0) {
        return true;
    }
    let mut picks = vec![0; sizes.len()];
    while visit(&picks) {
        let Some(raised) = (0..sizes.len()).rfind(|&list| picks[list] + 1 < sizes[list]) else {
            return true;
        };
        picks[raised] += 1;
        picks[raised + 1..].fill(0);
    }
    false
}

/// One entry of each list, in every way; the last list varies fastest.
pub(crate) fn combinations(
    lists: Vec<Vec<usize>>,
) -> Result<impl Iterator<Item = Vec<usize>>, LimitError> {
    let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
    if count > MAX_SUCCESSORS {
        return Err(LimitError::Successors);
    }
    Ok((0..count).map(move |mut number| {
        let mut picks = vec![0; lists.len()];
        for (pick, list) in picks.iter_mut().zip(&lists).rev() {
            *pick = list[number % list.len()];
            number /= list.len();
        }
        picks
    }))
}
