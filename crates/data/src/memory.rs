//! How much memory this process may use.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

/// Assumed where the system does not say.
const FALLBACK: u64 = 8 << 30;

/// The machine's memory in bytes, or the lowest cap of the process's control groups.
///
/// It is the total and not what is free now, so that choices made from it are the same on every
/// run.
pub fn limit() -> u64 {
    // Not under a lock, which a forked child could inherit in a locked state.
    static LIMIT: AtomicU64 = AtomicU64::new(0);
    let mut limit = LIMIT.load(Ordering::Relaxed);
    if limit == 0 {
        let limits = [physical(), control_group_cap()];
        limit = limits.into_iter().flatten().min().unwrap_or(FALLBACK);
        LIMIT.store(limit, Ordering::Relaxed);
    }
    limit
}

#[cfg(target_os = "linux")]
fn physical() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let line = table
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:"))?;
    let kibibytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024)
}

#[cfg(not(target_os = "linux"))]
fn physical() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let bytes = system.total_memory();
    // A system that `sysinfo` does not know reports zero.
    (bytes > 0).then_some(bytes)
}

fn control_group_cap() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let root = Path::new("/sys/fs/cgroup");
    groups
        .lines()
        .filter_map(|line| cap_of_group(root, line))
        .min()
}

/// The lowest cap of the group that a `number:controller:/group` line names, and of its parents.
fn cap_of_group(root: &Path, line: &str) -> Option<u64> {
    let (_, rest) = line.split_once(':')?;
    let (controller, group) = rest.split_once(":/")?;
    let files: &[&str] = match controller {
        // Above `memory.high`, the kernel slows a process to a crawl.
        "" => &["memory.max", "memory.high"],
        "memory" => &["memory.limit_in_bytes"],
        _ => return None,
    };
    let read_cap = |file| fs::read_to_string(file).ok()?.trim().parse().ok();
    Path::new(group)
        .ancestors()
        .map(|group| root.join(controller).join(group))
        .flat_map(|folder| files.iter().map(move |file| folder.join(file)))
        .filter_map(read_cap)
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_cap_of_a_group_and_its_parents_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, cap) in [
            ("jobs/memory.high", "500\n"),
            ("jobs/one/memory.high", "max\n"),
            ("jobs/one/memory.max", "900\n"),
            ("jobs/two/memory.max", "300\n"),
            ("memory/old/memory.limit_in_bytes", "700\n"),
        ] {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, cap).unwrap();
        }
        let lines = ["0::/jobs/one", "0::/jobs/two", "4:memory:/old", "0::/other"];
        let caps = lines.map(|line| cap_of_group(root.path(), line));
        assert_eq!(caps, [Some(500), Some(300), Some(700), None]);
    }
}
