//! Policies: one row for each node. They must be proper, so that every run leaves the component.

use super::component::Component;

/// For each node, the index of its row.
pub(super) type Policy = Vec<usize>;

impl<T> Component<T> {
    /// For each node, the fewest steps to an exit by those rows that are given, if there is a way.
    fn distances(&self, rows: impl Iterator<Item = (usize, usize)> + Clone) -> Vec<u32> {
        // The sources of each node, in compressed rows that are filled from their ends.
        let mut starts = vec![0; self.len() + 1];
        let steps = rows
            .clone()
            .flat_map(|(node, row)| self.entries(row).map(move |(next, _)| (node, next.index())));
        steps.clone().for_each(|(_, next)| starts[next] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut sources = vec![0; starts[self.len()]];
        steps.for_each(|(node, next)| {
            starts[next] -= 1;
            sources[starts[next]] = node as u32;
        });
        let mut distances = vec![u32::MAX; self.len()];
        let mut queue: Vec<usize> =
            rows.filter(|&(_, row)| self.rows[row].can_exit).map(|(node, _)| node).collect();
        queue.dedup();
        queue.iter().for_each(|&node| distances[node] = 1);
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            done += 1;
            for source in
                sources[starts[node]..starts[node + 1]].iter().map(|&source| source as usize)
            {
                if distances[source] == u32::MAX {
                    distances[source] = distances[node] + 1;
                    queue.push(source);
                }
            }
        }
        distances
    }

    /// Takes back the changes by which some nodes would never come to an exit.
    pub(super) fn keep_proper(&self, policy: &mut Policy, proper: &Policy) {
        let distances = self.distances(policy.iter().copied().enumerate());
        for node in (0..self.len()).filter(|&node| distances[node] == u32::MAX) {
            policy[node] = proper[node];
        }
    }
}

impl Component<f64> {
    /// A proper policy that makes for the exits, since one that lingers is hard to solve.
    pub(super) fn first_policy(&self) -> Option<Policy> {
        if !self.has_choices() {
            return Some((0..self.len()).collect());
        }
        let distances = self.distances(
            (0..self.len()).flat_map(|node| self.rows_of(node).map(move |row| (node, row))),
        );
        let expected = |row| {
            self.entries(row).map(|(next, p)| p * f64::from(distances[next.index()])).sum::<f64>()
        };
        let pick = |node: usize| {
            let gets_nearer = |&row: &usize| {
                self.rows[row].can_exit
                    || self.entries(row).any(|(next, _)| distances[next.index()] < distances[node])
            };
            self.rows_of(node)
                .filter(gets_nearer)
                .min_by(|&a, &b| expected(a).total_cmp(&expected(b)))
        };
        (0..self.len()).map(pick).collect()
    }
}
