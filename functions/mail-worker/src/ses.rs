//! Handing a mail to Amazon SES, and what its answer means. Its error messages name addresses, so only their codes go further.

use std::time::{Duration, Instant};

use aws_sdk_sesv2::config::retry::RetryConfig;
use aws_sdk_sesv2::config::timeout::TimeoutConfig;
use aws_sdk_sesv2::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_sesv2::operation::send_email::SendEmailError;
use aws_sdk_sesv2::operation::send_email::builders::SendEmailFluentBuilder;
use aws_sdk_sesv2::primitives::Blob;
use aws_sdk_sesv2::types::{
    Attachment, AttachmentContentDisposition, AttachmentContentTransferEncoding, Body, Content, Destination,
    EmailContent, Message, MessageTag,
};
use aws_sdk_sesv2::{Client, config};
use cardledger_domain::credit::mailing::{MailingId, Outcome};
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::{App, Result};

use crate::message::Mail;

const TIMEOUT: Duration = Duration::from_secs(20);

/// How long a mail waits for its turn when the sending rate is used up. The waiting is what paces a billing day.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Answer {
    pub outcome: Outcome,
    pub code: String,
}

/// `None` if SES gave no answer or failed itself, and so the mail may have gone.
pub async fn send(app: &App, mail: &Mail, ledger: &LedgerId, id: MailingId) -> Result<Option<Answer>> {
    let (request, started) = (request(app, mail, ledger, id)?, Instant::now());
    loop {
        let answer = match request.clone().send().await {
            Ok(_) => Answer { outcome: Outcome::Accepted, code: String::new() },
            Err(SdkError::ServiceError(error)) if error.raw().status().is_client_error() => judge(error.err(), mail),
            Err(_) => return Ok(None),
        };
        if answer.outcome != Outcome::Busy || started.elapsed() >= app.patience(PATIENCE) {
            return Ok(Some(answer));
        }
        tokio::time::sleep(Duration::from_millis(rand::random_range(200..2000))).await;
    }
}

fn judge(error: &SendEmailError, mail: &Mail) -> Answer {
    let (code, message) = (error.code().unwrap_or("an error without a code"), error.message().unwrap_or_default());
    let names = |address: &str| message.split([' ', ',', '<', '>']).any(|word| word.eq_ignore_ascii_case(address));
    let (outcome, code) = match code {
        "TooManyRequestsException" | "LimitExceededException" | "ThrottlingException" | "Throttling" => {
            (Outcome::Busy, code)
        }
        // SES lists the identities that are not verified. In its sandbox a recipient must be one too.
        "MessageRejected" if names(mail.sender.from.as_str()) || message.contains(&mail.from) => {
            (Outcome::Fault, "the ledger's sender is not verified")
        }
        "MessageRejected" | "BadRequestException" => (Outcome::Refused, code),
        _ => (Outcome::Fault, code),
    };
    Answer { outcome, code: code.to_owned() }
}

fn request(app: &App, mail: &Mail, ledger: &LedgerId, id: MailingId) -> Result<SendEmailFluentBuilder> {
    let content = |text: &str| Content::builder().data(text).charset("UTF-8").build();
    let tag = |name: &str, value: String| MessageTag::builder().name(name).value(value).build();
    let pdf = Attachment::builder()
        .file_name(&mail.file_name)
        .content_type("application/pdf")
        .content_disposition(AttachmentContentDisposition::Attachment)
        .content_transfer_encoding(AttachmentContentTransferEncoding::Base64)
        .raw_content(Blob::new(mail.pdf.clone()));
    let body = Body::builder().text(content(&mail.text)?).html(content(&mail.html)?).build();
    let message = Message::builder().subject(content(&mail.subject)?).body(body).attachments(pdf.build()?).build();
    Ok(client(app)
        .send_email()
        .from_email_address(&mail.from)
        .set_reply_to_addresses(mail.sender.reply_to.as_ref().map(|address| vec![address.as_str().to_owned()]))
        .destination(Destination::builder().to_addresses(mail.to.as_str()).build())
        .content(EmailContent::builder().simple(message).build())
        .configuration_set_name(app.setting("MAIL_CONFIGURATION")?)
        .email_tags(tag("ledger", ledger.to_string())?)
        .email_tags(tag("mailing", id.to_string())?))
}

/// It repeats nothing by itself: SES has no token that would make that safe.
fn client(app: &App) -> Client {
    let endpoint = app.optional_setting("AWS_ENDPOINT_URL_SESV2").or_else(|| app.optional_setting("AWS_ENDPOINT_URL"));
    let timeouts = TimeoutConfig::builder().operation_attempt_timeout(TIMEOUT).operation_timeout(TIMEOUT).build();
    let config = config::Builder::from(&app.aws.config(endpoint));
    Client::from_conf(config.retry_config(RetryConfig::disabled()).timeout_config(timeouts).build())
}
