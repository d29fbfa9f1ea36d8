use std::collections::HashMap;
use std::env;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use aws_sdk_dynamodb::config::{BehaviorVersion, Credentials, Region};
use aws_sdk_dynamodb::operation::RequestId;
use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes, PutRequest, WriteRequest};
use aws_sdk_dynamodb::{Client, Config};
use aws_smithy_http_client::tls::{Provider, rustls_provider::CryptoMode};
use contract::{Error, serve};
use serde_json::{Value, json};

const ITEM_COUNT: usize = 5;
const LIFETIME: Duration = Duration::from_secs(3600);
const ATTEMPTS: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_millis(25);

type Item = HashMap<String, AttributeValue>;

fn main() -> Result<(), Error> {
    let client = client()?;
    serve("light", async |_| write_and_read(&client).await.map_err(|error| with_causes(&*error)))
}

/// Lambda puts all that a client needs in the environment, so aws-config and its STS client are left out.
fn client() -> Result<Client, Error> {
    let token = env::var("AWS_SESSION_TOKEN").ok();
    let (id, secret) = (variable("AWS_ACCESS_KEY_ID")?, variable("AWS_SECRET_ACCESS_KEY")?);
    let https = aws_smithy_http_client::Builder::new().tls_provider(Provider::Rustls(CryptoMode::Ring));
    let mut config = Config::builder()
        .behavior_version(BehaviorVersion::latest())
        .region(Region::new(variable("AWS_REGION")?))
        .credentials_provider(Credentials::new(id, secret, token, None, "environment"))
        .http_client(https.build_https());
    config.set_endpoint_url(env::var("AWS_ENDPOINT_URL").ok());
    Ok(Client::from_conf(config.build()))
}

async fn write_and_read(client: &Client) -> Result<Value, Error> {
    let table = variable("SCRATCH_TABLE")?;
    let items = new_items()?;
    let write_request_id = write(client, &table, &items).await?;
    let (found, read_request_id) = read(client, &table, &items).await?;
    if found.len() != items.len() || !items.iter().all(|item| found.contains(item)) {
        return Err("The items read differ from the items written".into());
    }
    Ok(json!({
        "itemsWritten": items.len(),
        "itemsRead": found.len(),
        "writeRequestId": write_request_id,
        "readRequestId": read_request_id,
        "allDataMatches": true,
    }))
}

fn new_items() -> Result<Vec<Item>, Error> {
    let batch = format!("{:032x}", fastrand::u128(..));
    let expires_at = (SystemTime::now() + LIFETIME).duration_since(UNIX_EPOCH)?.as_secs();
    let item = |index: usize| {
        Item::from([
            ("pk".to_owned(), AttributeValue::S(batch.clone())),
            ("sk".to_owned(), AttributeValue::S(index.to_string())),
            ("data".to_owned(), AttributeValue::S(format!("item {index} of {batch}"))),
            ("expiresAt".to_owned(), AttributeValue::N(expires_at.to_string())),
        ])
    };
    Ok((0..ITEM_COUNT).map(item).collect())
}

async fn write(client: &Client, table: &str, items: &[Item]) -> Result<Option<String>, Error> {
    let mut pending = Vec::new();
    for item in items {
        let put = PutRequest::builder().set_item(Some(item.clone())).build()?;
        pending.push(WriteRequest::builder().put_request(put).build());
    }
    for attempt in 0..ATTEMPTS {
        pause_before(attempt).await;
        let reply = client.batch_write_item().request_items(table, pending).send().await?;
        let request_id = reply.request_id().map(str::to_owned);
        pending = reply.unprocessed_items.and_then(|mut left| left.remove(table)).unwrap_or_default();
        if pending.is_empty() {
            return Ok(request_id);
        }
    }
    Err(still_unprocessed())
}

async fn read(client: &Client, table: &str, items: &[Item]) -> Result<(Vec<Item>, Option<String>), Error> {
    let key_of = |item: &Item| Item::from(["pk", "sk"].map(|name| (name.to_owned(), item[name].clone())));
    let mut pending: Vec<Item> = items.iter().map(key_of).collect();
    let mut found = Vec::new();
    for attempt in 0..ATTEMPTS {
        pause_before(attempt).await;
        let keys = KeysAndAttributes::builder().set_keys(Some(pending)).consistent_read(true).build()?;
        let reply = client.batch_get_item().request_items(table, keys).send().await?;
        let request_id = reply.request_id().map(str::to_owned);
        found.extend(reply.responses.and_then(|mut tables| tables.remove(table)).unwrap_or_default());
        let left = reply.unprocessed_keys.and_then(|mut tables| tables.remove(table));
        pending = left.map(|left| left.keys).unwrap_or_default();
        if pending.is_empty() {
            return Ok((found, request_id));
        }
    }
    Err(still_unprocessed())
}

async fn pause_before(attempt: u32) {
    if attempt > 0 {
        tokio::time::sleep(FIRST_PAUSE * 2u32.pow(attempt - 1)).await;
    }
}

fn still_unprocessed() -> Error {
    format!("DynamoDB left items unprocessed after {ATTEMPTS} attempts").into()
}

fn variable(name: &str) -> Result<String, Error> {
    env::var(name).map_err(|_| format!("{name} is not set").into())
}

/// An SDK error says only "service error"; what happened is in its sources.
fn with_causes(error: &dyn std::error::Error) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {}", with_causes(cause)),
        None => error.to_string(),
    }
}
