//! Where the work runs.

use std::num::NonZeroUsize;

use crate::error::Error;

/// Walks over terms recurse, and the limits on their depth assume this much stack. It is address
/// space: only the part that a deep term touches becomes memory.
const STACK_BYTES: usize = 1 << 30;

/// Runs `work` in a pool of `jobs` threads, or one for each core.
pub fn run<T: Send>(jobs: Option<NonZeroUsize>, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let builder =
        rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, NonZeroUsize::get)).stack_size(STACK_BYTES);
    builder.build().map_err(|cause| Error::new(format!("cannot start threads: {cause}")))?.install(work)
}
