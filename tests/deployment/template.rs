//! What the template must keep true.

use std::collections::BTreeSet;

use cardledger::template::{Template, target};

use crate::support::policy::{GRANTS, denied};
use crate::support::wire::Call;
use crate::support::*;

#[test]
fn a_call_outside_a_role_is_noticed() {
    let read = |function: &str| Call {
        function: function.to_owned(),
        operation: "BatchGetItem".to_owned(),
        request: json!({"RequestItems": {"CardSecretsTable": {}}}),
    };
    assert_eq!(denied(&read("stored-cards")), ["stored-cards dynamodb:BatchGetItem CardSecretsTable"]);
    let readers: Vec<_> = GRANTS.iter().filter(|grant| grant.ends_with("GetItem CardSecretsTable")).collect();
    assert_eq!(readers, ["pos-worker dynamodb:BatchGetItem CardSecretsTable"]);
}

#[test]
#[ignore = "needs the file that IAM_LOG named in a run of all the other tests"]
fn no_role_grants_what_its_function_never_uses() {
    let log = std::fs::read_to_string(std::env::var("IAM_LOG").unwrap()).unwrap();
    let (template, mut used): (_, BTreeSet<String>) =
        (Template::load().unwrap(), log.lines().map(str::to_owned).collect());
    // Lambda itself makes these calls, in the function's role.
    for trigger in template.triggers().unwrap() {
        used.extend(
            ["ReceiveMessage", "DeleteMessage", "GetQueueAttributes"]
                .map(|action| format!("{} sqs:{action} {}", trigger.function, trigger.queue)),
        );
    }
    assert_eq!(
        GRANTS.difference(&used).filter(|grant| !grant.contains(" logs:")).collect::<Vec<_>>(),
        Vec::<&String>::new()
    );
}

#[test]
fn every_worker_has_time_a_dead_letter_queue_and_alarms() {
    let template = Template::load().unwrap();
    let watched: BTreeSet<_> = template
        .resources("AWS::CloudWatch::Alarm")
        .filter_map(|(_, alarm)| target(&alarm["Dimensions"][0]["Value"]))
        .collect();
    for trigger in template.triggers().unwrap() {
        let (name, function) = template
            .resources("AWS::Serverless::Function")
            .find(|(name, _)| template.binary(name).unwrap() == trigger.function)
            .unwrap();
        let queue = template.properties(&trigger.queue);
        assert!(queue["VisibilityTimeout"].as_u64().unwrap() >= 6 * function["Timeout"].as_u64().unwrap(), "{name}");
        assert_eq!(function["Events"]["Jobs"]["Properties"]["FunctionResponseTypes"][0], "ReportBatchItemFailures");
        assert!(
            watched.contains(name) && watched.contains(target(&queue["RedrivePolicy"]["deadLetterTargetArn"]).unwrap()),
            "{name}"
        );
    }
}

#[test]
fn card_secrets_have_no_backups_and_all_else_does() {
    let template = Template::load().unwrap();
    let backed_up = |table: &str| {
        template.properties(table)["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"] == true
    };
    assert!(backed_up("MainTable") && !backed_up("CardSecretsTable"));
    for kept in ["MainTable", "Keys"] {
        assert_eq!(template.0["Resources"][kept]["DeletionPolicy"], "RetainExceptOnCreate");
    }
}
