use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::work(cardledger_mail_worker::run)
}
