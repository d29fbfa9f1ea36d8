use contract::{Error, serve, whole_number};
use serde_json::json;
use sha2::{Digest, Sha256};

const DEFAULT_ITERATIONS: u32 = 1_000_000;
const MAX_ITERATIONS: u32 = 10_000_000;

fn main() -> Result<(), Error> {
    serve("cpu-intensive", async |payload| {
        let iterations =
            whole_number(&payload, "iterations", 1..=MAX_ITERATIONS)?.unwrap_or(DEFAULT_ITERATIONS);
        Ok(json!({ "iterations": iterations, "resultHash": chained_hash(iterations) }))
    })
}

fn chained_hash(iterations: u32) -> String {
    let mut digest = Sha256::digest("lambda-bench");
    for _ in 1..iterations {
        digest = Sha256::digest(digest);
    }
    hex::encode(digest)
}

#[test]
fn the_chain_matches_the_test_vectors() {
    assert_eq!(chained_hash(1), "4f9b876d1c4f5347b18ca44fa8c7976244e7f74699bb45d6f6b299e6f92f6c53");
    assert_eq!(chained_hash(1000), "bbcf4de234d79d1ad89d250a07a44ce44c54a005de78b1e274be8cb2ecd33ffd");
}
