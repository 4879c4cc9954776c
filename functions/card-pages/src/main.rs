use cardledger_platform::lambda;

fn main() -> lambda::Exit {
    lambda::serve(&cardledger_card_pages::api())
}
