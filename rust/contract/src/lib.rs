//! What every handler accepts and returns. The TypeScript and Python handlers have the same rules.

use std::ops::RangeInclusive;
use std::{env, process};

pub use lambda_runtime::Error;
use lambda_runtime::{LambdaEvent, service_fn};
use serde_json::{Value, json};

/// A workload's own response fields, or why it failed.
pub type Outcome = Result<Value, String>;

/// Answers invocations on one thread until the sandbox ends.
pub fn serve(workload: &str, work: impl AsyncFn(Value) -> Outcome) -> Result<(), Error> {
    let handler = service_fn(|event: LambdaEvent<Value>| async {
        let outcome = match event.payload {
            payload @ (Value::Object(_) | Value::Null) => work(payload).await,
            _ => Err("The payload must be a JSON object or null".to_owned()),
        };
        Ok::<_, Error>(response(workload, outcome))
    });
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(lambda_runtime::run(handler))
}

/// `None` when absent or null. 5.0 counts as whole, because JavaScript cannot tell it from 5.
pub fn whole_number(payload: &Value, name: &str, range: RangeInclusive<u32>) -> Result<Option<u32>, String> {
    let (min, max) = range.into_inner();
    let value = &payload[name];
    match value.as_f64() {
        Some(number) if number.fract() == 0.0 && (min.into()..=max.into()).contains(&number) => {
            Ok(Some(number as u32))
        }
        _ if value.is_null() => Ok(None),
        _ => Err(format!("{name} must be a whole number from {min} to {max}")),
    }
}

fn response(workload: &str, outcome: Outcome) -> Value {
    let mut fields = match outcome {
        Ok(fields) => fields,
        Err(error) => return json!({ "success": false, "workloadType": workload, "error": error }),
    };
    let memory_mb = env::var("AWS_LAMBDA_FUNCTION_MEMORY_SIZE").ok().and_then(|mb| mb.parse::<u32>().ok());
    fields["success"] = json!(true);
    fields["workloadType"] = json!(workload);
    fields["architecture"] = json!(if cfg!(target_arch = "aarch64") { "arm64" } else { env::consts::ARCH });
    fields["memoryLimitMB"] = json!(memory_mb);
    // `sst dev` runs handlers without a log stream.
    fields["sandboxId"] = json!(
        env::var("AWS_LAMBDA_LOG_STREAM_NAME").unwrap_or_else(|_| format!("process-{}", process::id()))
    );
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_in(payload: &str) -> Result<Option<u32>, String> {
        whole_number(&serde_json::from_str(payload).unwrap(), "count", 1..=10)
    }

    #[test]
    fn a_missing_parameter_is_none() {
        for payload in ["null", "{}", r#"{"count":null}"#, r#"{"other":3}"#] {
            assert_eq!(count_in(payload), Ok(None), "{payload}");
        }
    }

    #[test]
    fn a_whole_number_may_be_written_as_a_float() {
        for count in ["10", "10.0", "1e1"] {
            assert_eq!(count_in(&format!(r#"{{"count":{count}}}"#)), Ok(Some(10)), "{count}");
        }
    }

    #[test]
    fn anything_else_is_refused_with_the_range() {
        for count in ["0", "11", "-1", "1.5", "1e999", "true", r#""3""#, "[3]"] {
            let refusal = Err("count must be a whole number from 1 to 10".to_owned());
            assert_eq!(count_in(&format!(r#"{{"count":{count}}}"#)), refusal, "{count}");
        }
    }

    #[test]
    fn a_failure_holds_only_its_reason() {
        let expected = json!({ "success": false, "workloadType": "light", "error": "no table" });
        assert_eq!(response("light", Err("no table".to_owned())), expected);
    }
}
