use cardledger_platform::lambda;

/// With the system's, allocating is the largest item in an authorization's profile.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> lambda::Exit {
    lambda::serve(&cardledger_authorizations::api())
}
