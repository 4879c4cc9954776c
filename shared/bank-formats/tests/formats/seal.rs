//! The seal on a file for Bankgirot.

use cardledger_bank_formats::autogiro::writer;

#[test]
fn the_seal_has_its_check_values() {
    let records = [
        "0120261220AUTOGIRO                                            4711170009912346",
        "82202612280    00000000000001010000000750000009912346123456790",
    ];
    let records = records.map(|record| format!("{record:<80}"));
    let key = 0x0011_2233_4455_6677_8899_AABB_CCDD_EEFF_u128.to_be_bytes();
    let (first, last) = writer::seal(&key, "2026-12-20".parse().unwrap(), records.iter().map(String::as_str));
    assert_eq!(
        [first.trim_end(), last.trim_end()],
        ["00261220HMAC", "992612201C53FD715A183AC598D3FEF45719C96F55148476B368FDDD9309C9FEC1E6B9B5"]
    );
}
