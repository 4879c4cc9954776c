use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::tick(cardledger_scheduler::tick_and_log)
}
