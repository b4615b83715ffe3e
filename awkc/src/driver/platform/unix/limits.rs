//! Soft resource limits are meant for the awk program, not for the tools that build it.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Each limit and what a build may need of it. An unlimited stack or table of descriptors upsets some systems.
const NEEDS: [(Resource, Option<u64>); 7] = [
    (Resource::As, None),
    (Resource::Data, None),
    (Resource::Cpu, None),
    (Resource::Fsize, None),
    (Resource::Nproc, None),
    (Resource::Nofile, Some(4096)),
    (Resource::Stack, Some(8 << 20)),
];

/// Holds the soft limits up, as far as the hard ones allow, until it is dropped.
pub struct Lifted(Vec<(Resource, Rlimit)>);

/// Lifts the soft limits of this process and of those that it starts.
pub fn lift_limits() -> Lifted {
    let size = |limit: &Option<u64>| limit.unwrap_or(u64::MAX);
    let lifted = NEEDS.into_iter().filter_map(|(resource, need)| {
        let old = getrlimit(resource);
        let current = std::cmp::min_by_key(need, old.maximum, size);
        (size(&current) > size(&old.current) && setrlimit(resource, Rlimit { current, ..old }).is_ok())
            .then_some((resource, old))
    });
    Lifted(lifted.collect())
}

impl Drop for Lifted {
    fn drop(&mut self) {
        for &(resource, old) in &self.0 {
            // Lowering a soft limit cannot be refused.
            let _ = setrlimit(resource, old);
        }
    }
}
