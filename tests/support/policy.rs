//! The emulators do not enforce IAM, so every SDK call in every test is held against its function's
//! role in the template. With `IAM_LOG` set, the calls are also written to that file.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

use cardledger::template::{Template, target};
use serde_yaml_ng::Value as Yaml;

use super::wire::Call;
use super::{Value, text};

/// Each as `function action resource`.
pub static GRANTS: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    let (template, mut grants) = (Template::load().unwrap(), BTreeSet::new());
    let each = |value: &Yaml| value.as_sequence().cloned().unwrap_or_else(|| vec![value.clone()]);
    for (function, properties) in template.resources("AWS::Serverless::Function") {
        let role = template.properties(target(&properties["Role"]).unwrap());
        for statement in each(&role["Policies"][0]["PolicyDocument"]["Statement"]) {
            for (action, resource) in each(&statement["Action"])
                .iter()
                .flat_map(|action| each(&statement["Resource"]).into_iter().map(move |resource| (action, resource)))
            {
                let index = resource
                    .as_str()
                    .unwrap()
                    .split_once("/index/")
                    .map(|(_, index)| format!("/{index}"))
                    .unwrap_or_default();
                let in_ses = resource.as_str().unwrap().split_once(":ses:${AWS::Region}:${AWS::AccountId}:");
                let resource = in_ses.map_or(target(&resource).unwrap(), |(_, name)| name);
                grants.insert(format!(
                    "{} {} {resource}{index}",
                    template.binary(function).unwrap(),
                    action.as_str().unwrap()
                ));
            }
        }
    }
    grants
});

/// In place of a function's name, for the operator's commands. They run under no role of the template's.
pub const OPERATOR: &str = "operator";

static USED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// What IAM would ask of the call.
fn needs(Call { operation, request, .. }: &Call) -> Vec<String> {
    let table = |request: &Value| {
        text(&request["TableName"])
            + &request["IndexName"].as_str().map(|index| format!("/{index}")).unwrap_or_default()
    };
    match operation.as_str() {
        "TransactWriteItems" => {
            let actions =
                request["TransactItems"].as_array().unwrap().iter().flat_map(|action| action.as_object().unwrap());
            actions.map(|(kind, action)| format!("dynamodb:{kind}Item {}", table(action))).collect()
        }
        "BatchGetItem" => request["RequestItems"]
            .as_object()
            .unwrap()
            .keys()
            .map(|table| format!("dynamodb:BatchGetItem {table}"))
            .collect(),
        // Users report that SES asks for the second action for some mails, whichever call sends them.
        "SendEmail" => {
            let resources =
                ["identity/*".to_owned(), format!("configuration-set/${{{}}}", text(&request["ConfigurationSetName"]))];
            resources
                .iter()
                .flat_map(|name| ["SendEmail", "SendRawEmail"].map(|action| format!("ses:{action} {name}")))
                .collect()
        }
        _ if request["QueueUrl"].is_string() => vec![format!(
            "sqs:{} {}",
            operation.trim_end_matches("Batch"),
            text(&request["QueueUrl"]).rsplit('/').next().unwrap()
        )],
        _ if request["SecretId"].is_string() => {
            vec![format!("secretsmanager:{operation} {}", text(&request["SecretId"]))]
        }
        _ => vec![format!("dynamodb:{operation} {}", table(request))],
    }
}

/// What the call needs and its role does not give.
pub fn denied(call: &Call) -> Vec<String> {
    if call.function == OPERATOR {
        return Vec::new();
    }
    let needs: Vec<String> = needs(call).into_iter().map(|need| format!("{} {need}", call.function)).collect();
    let mut used = USED.lock().unwrap();
    for need in needs.iter().filter(|need| used.insert((*need).clone())) {
        if let Ok(path) = std::env::var("IAM_LOG") {
            writeln!(std::fs::File::options().create(true).append(true).open(path).unwrap(), "{need}").unwrap();
        }
    }
    needs.into_iter().filter(|need| !GRANTS.contains(need)).collect()
}
