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
    groups.lines().filter_map(cap_of_group).min()
}

/// The lowest cap of the group that a `number:controller:/group` line names, and of its parents.
fn cap_of_group(line: &str) -> Option<u64> {
    let (_, rest) = line.split_once(':')?;
    let (controller, group) = rest.split_once(":/")?;
    let (root, file) = match controller {
        "" => ("/sys/fs/cgroup", "memory.max"),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let read_cap = |group: &Path| {
        let text = fs::read_to_string(Path::new(root).join(group).join(file)).ok()?;
        text.trim().parse().ok()
    };
    Path::new(group).ancestors().filter_map(read_cap).min()
}
