//! Counting through the ways to pick one item from each of some lists.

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
