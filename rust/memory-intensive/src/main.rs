use contract::{Error, serve, whole_number};
use rand_mt::Mt;
use serde_json::json;
use sha2::{Digest, Sha256};

const SIZE_MB: usize = 100;
const ELEMENTS: usize = SIZE_MB * 1024 * 1024 / size_of::<i64>();
const HASHED_ELEMENTS: usize = 1000;

fn main() -> Result<(), Error> {
    serve("memory-intensive", async |payload| {
        let seed = whole_number(&payload, "seed", 0..=u32::MAX)?.unwrap_or_else(|| fastrand::u32(..));
        let mut values = random_values(seed, ELEMENTS);
        // In place: the stable sort would take another 50 MB.
        values.sort_unstable();
        let bytes: Vec<u8> = values[..HASHED_ELEMENTS].iter().flat_map(|value| value.to_le_bytes()).collect();
        Ok(json!({ "sizeMB": SIZE_MB, "seed": seed, "resultHash": hex::encode(Sha256::digest(bytes)) }))
    })
}

/// The values of Python's `Random(seed).getrandbits(30)`.
fn random_values(seed: u32, count: usize) -> Vec<i64> {
    let mut twister = Mt::new_with_key([seed]);
    (0..count).map(|_| i64::from(twister.next_u32() >> 2)).collect()
}

#[test]
fn the_values_are_those_of_python() {
    assert_eq!(random_values(1, 3), [144_272_509, 611_178_002, 909_925_047]);
}
