use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::work(cardledger_batch_worker::run)
}
