//! What the local stack reads from `template.yaml`.

use anyhow::{Context, Result};
use serde_yaml_ng::Value;

const SOURCE: &str = include_str!("../../template.yaml");

pub struct Template(pub Value);

/// A queue and the function that it triggers.
pub struct Trigger {
    pub function: String,
    pub queue: String,
    pub batch_size: i32,
}

impl Template {
    pub fn load() -> Result<Self> {
        let mut template: Value = serde_yaml_ng::from_str(SOURCE).context("template.yaml")?;
        // What is merged in can have a merge of its own.
        template.apply_merge().and_then(|()| template.apply_merge()).context("template.yaml")?;
        Ok(Self(template))
    }

    /// The names and properties of the resources of one type.
    pub fn resources<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        entries(&self.0["Resources"])
            .filter(move |(_, resource)| resource["Type"] == kind)
            .map(|(name, resource)| (name, &resource["Properties"]))
    }

    pub fn properties(&self, resource: &str) -> &Value {
        &self.0["Resources"][resource]["Properties"]
    }

    /// The name of a function's binary.
    pub fn binary(&self, function: &str) -> Result<&str> {
        self.0["Resources"][function]["Metadata"]["BuildProperties"]["Binary"]
            .as_str()
            .with_context(|| format!("{function} names no binary"))
    }

    /// The functions' environment variables, each with the resource or parameter that it refers to.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &str)> {
        let functions = self
            .resources("AWS::Serverless::Function")
            .map(|(_, function)| function)
            .chain([&self.0["Globals"]["Function"]]);
        functions
            .flat_map(|function| entries(&function["Environment"]["Variables"]))
            .filter_map(|(name, value)| Some((name, target(value)?)))
    }

    /// What a reference stands for on a laptop: a parameter's default, or a resource's name.
    pub fn local_value(&self, name: &str) -> String {
        match &self.0["Parameters"][name]["Default"] {
            Value::String(text) => text.clone(),
            Value::Number(number) => number.to_string(),
            _ => name.to_owned(),
        }
    }

    /// Each route's key, with the binary that serves it.
    pub fn routes(&self) -> Result<Vec<(String, String)>> {
        let route = |(name, route): (&str, &Value)| {
            let function = target(&route["Target"])
                .and_then(|integration| target(&self.properties(integration)["IntegrationUri"]));
            let (key, function) =
                route["RouteKey"].as_str().zip(function).with_context(|| format!("{name} leads to no function"))?;
            Ok((key.to_owned(), self.binary(function)?.to_owned()))
        };
        self.resources("AWS::ApiGatewayV2::Route").map(route).collect()
    }

    pub fn triggers(&self) -> Result<Vec<Trigger>> {
        let mut triggers = Vec::new();
        for (function, properties) in self.resources("AWS::Serverless::Function") {
            for (_, event) in entries(&properties["Events"]).filter(|(_, event)| event["Type"] == "SQS") {
                let event = &event["Properties"];
                triggers.push(Trigger {
                    function: self.binary(function)?.to_owned(),
                    queue: target(&event["Queue"]).with_context(|| format!("{function} names no queue"))?.to_owned(),
                    batch_size: event["BatchSize"].as_i64().unwrap_or(10).try_into()?,
                });
            }
        }
        Ok(triggers)
    }
}

pub fn entries(mapping: &Value) -> impl Iterator<Item = (&str, &Value)> {
    mapping.as_mapping().into_iter().flatten().filter_map(|(name, value)| Some((name.as_str()?, value)))
}

/// The resource that `!Ref X`, `!GetAtt X.Arn` or `!Sub …${X}…` refers to.
pub fn target(value: &Value) -> Option<&str> {
    let Value::Tagged(tagged) = value else {
        return None;
    };
    let text = tagged.value.as_str()?;
    text.split_once("${").map_or(text, |(_, rest)| rest).split(['.', '}']).next()
}
