use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::serve(&cardledger_privacy::api())
}
