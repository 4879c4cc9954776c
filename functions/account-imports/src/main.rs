use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::serve(&cardledger_account_imports::api())
}
