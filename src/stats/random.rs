//! Seeded random streams.

use rand::SeedableRng;

/// The one generator in use. Its output is the same on every platform.
pub type Rng = rand_chacha::ChaCha8Rng;

/// Stream `index` of `seed`. Parallel work takes a stream per task, so threads cannot reorder draws.
pub fn stream(seed: u64, index: u64) -> Rng {
    let mut rng = Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}
