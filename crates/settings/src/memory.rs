//! How much memory this process may use.

use std::{fs, path::Path};

/// The limit in bytes if the system reports none.
const ASSUMED: u64 = 1 << 30;

/// In MiB: the machine's memory, or the limit of its container or service if that is less.
pub(crate) fn limit_mib() -> u64 {
    limit(|path| fs::read_to_string(path).ok()) >> 20
}

fn limit(read: impl Fn(&Path) -> Option<String>) -> u64 {
    let machine = read("/proc/meminfo".as_ref()).and_then(|info| {
        let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
        total.trim().strip_suffix(" kB")?.parse::<u64>().ok()?.checked_mul(1024)
    });
    let mut limits = Vec::from_iter(machine);
    for line in read("/proc/self/cgroup".as_ref()).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            ["0", "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        // Each group above counts too. A container may see its own at the root.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read(&Path::new(root).join(group).join(file));
            limits.extend(text.and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min().unwrap_or(ASSUMED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_counts() {
        let machine = ("/proc/meminfo", "MemTotal:        8 kB\nMemFree:  1 kB\n");
        let groups = |text| ("/proc/self/cgroup", text);
        for (files, bytes) in [
            (vec![], ASSUMED),
            (vec![machine, groups("0::/\n"), ("/sys/fs/cgroup/memory.max", "max\n")], 8192),
            (vec![machine, groups("0::/\n"), ("/sys/fs/cgroup/memory.max", "4096\n")], 4096),
            (
                vec![
                    machine,
                    groups("0::/a/b\n"),
                    ("/sys/fs/cgroup/a/memory.max", "100"),
                    ("/sys/fs/cgroup/a/b/memory.max", "200"),
                ],
                100,
            ),
            (
                vec![
                    machine,
                    groups("5:cpu:/x\n4:memory:/docker/1\n"),
                    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "300"),
                ],
                300,
            ),
        ] {
            let read = |path: &Path| {
                Some(files.iter().find(|(name, _)| path == Path::new(name))?.1.to_owned())
            };
            assert_eq!(limit(read), bytes, "{files:?}");
        }
    }
}
