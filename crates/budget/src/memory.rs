//! How much memory this process has and may take, so that it can stop before it is killed.

use std::path::Path;
use std::time::Duration;

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// The resident and the virtual size of this process.
fn sizes() -> Option<(u64, u64)> {
    let (mut system, pid) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    system.process(pid).map(|process| (process.memory(), process.virtual_memory()))
}

/// The bytes that this process holds now.
pub fn in_use() -> usize {
    sizes().map_or(0, |sizes| sizes.0 as usize)
}

/// How long it is safe not to look at the memory while so many bytes are spare.
pub fn time_to_fill(bytes: usize) -> Duration {
    /// More than all cores of a large machine can touch for the first time.
    const BYTES_PER_MICROSECOND: usize = 8_000;
    Duration::from_micros((bytes / BYTES_PER_MICROSECOND).clamp(500, 100_000) as u64)
}

/// The bytes that this process can safely grow to, given the machine's free memory and, on Linux,
/// its control groups and its limit of address space.
pub fn limit() -> Option<usize> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let root = Path::new("/");
    let address_space = address_space_limit(root);
    if address_space.is_some() {
        // A thread's first allocation maps its arena, so that `mapped` then counts each one once.
        rayon::broadcast(|_| drop(std::hint::black_box(Box::new(0u8))));
    }
    let (resident, mapped) = sizes()?;
    let machine = Some(system.available_memory()).filter(|&free| free > 0);
    // Growing lists reserve up to twice what they fill.
    let address_space = address_space.map(|all| all.saturating_sub(mapped) * 2 / 5);
    let free =
        [machine, control_group_headroom(root), address_space].into_iter().flatten().min()?;
    Some((resident + free / 10 * 8) as usize)
}

fn address_space_limit(root: &Path) -> Option<u64> {
    let limits = std::fs::read_to_string(root.join("proc/self/limits")).ok()?;
    let soft_limit = |name| {
        limits
            .lines()
            .find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    };
    ["Max address space", "Max data size"].into_iter().filter_map(soft_limit).min()
}

/// Where one version of control groups keeps its figures.
struct Hierarchy {
    mount: &'static str,
    limit_files: &'static [&'static str],
    /// The lines of `memory.stat` for memory that does not give way, as cached files do.
    held: [&'static str; 2],
}

// Beyond `memory.high` a process is not killed, but throttled to a standstill.
const UNIFIED: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup",
    limit_files: &["memory.max", "memory.high"],
    held: ["anon", "shmem"],
};
const LEGACY: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup/memory",
    limit_files: &["memory.limit_in_bytes"],
    held: ["total_rss", "total_shmem"],
};

impl Hierarchy {
    fn headroom(&self, group: &Path) -> Option<u64> {
        let read = |file: &str| std::fs::read_to_string(group.join(file)).ok();
        let limits = self.limit_files.iter().filter_map(|file| read(file)?.trim().parse().ok());
        let limit: u64 = limits.min()?;
        let usage = read("memory.stat").unwrap_or_default();
        let entries = usage.lines().filter_map(|line| line.split_once(' '));
        let held = entries.filter(|(name, _)| self.held.contains(name));
        Some(limit.saturating_sub(held.filter_map(|(_, bytes)| bytes.parse::<u64>().ok()).sum()))
    }
}

/// What is left under the tightest limit of this process's control group and those above it.
/// A job scheduler sets its limit on a group far below the root.
fn control_group_headroom(root: &Path) -> Option<u64> {
    let memberships = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let headrooms = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let hierarchy = match controllers {
            "" => &UNIFIED,
            _ if controllers.split(',').any(|name| name == "memory") => &LEGACY,
            _ => return None,
        };
        let headroom = |group: &Path| hierarchy.headroom(&root.join(hierarchy.mount).join(group));
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(headroom).min()
    });
    headrooms.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn machine(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        root
    }

    #[test]
    fn a_limit_on_an_enclosing_group_counts() {
        let root = machine(&[
            ("proc/self/cgroup", "0::/jobs/7/step\n"),
            ("sys/fs/cgroup/jobs/7/step/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/7/memory.max", "1000\n"),
            ("sys/fs/cgroup/jobs/7/memory.stat", "anon 300\nfile 650\n"),
            ("sys/fs/cgroup/jobs/memory.max", "5000\n"),
        ]);
        assert_eq!(control_group_headroom(root.path()), Some(700));
    }

    #[test]
    fn shared_memory_is_taken_and_the_throttling_limit_counts() {
        let root = machine(&[
            ("proc/self/cgroup", "0::/job\n"),
            ("sys/fs/cgroup/job/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.high", "1000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 300\nfile 650\nshmem 200\nshmem_thp 100\n"),
        ]);
        assert_eq!(control_group_headroom(root.path()), Some(500));
    }

    #[test]
    fn the_older_layout_is_read_too() {
        let root = machine(&[
            ("proc/self/cgroup", "5:cpu,cpuacct:/box\n4:memory:/box\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n"),
            (
                "proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  800  unlimited  bytes\n",
            ),
        ]);
        assert_eq!(control_group_headroom(root.path()), Some(900));
        assert_eq!(address_space_limit(root.path()), Some(800));
    }
}
