use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::work(cardledger_webhook_worker::run)
}
