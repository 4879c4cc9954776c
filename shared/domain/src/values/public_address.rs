//! Which addresses a webhook may call. An operator's URL must not become a way into a private network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::BadValue;

/// The IPv4 blocks that are not on the public internet, as first address and prefix length.
const SPECIAL_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Public,
    /// For the local stack: this machine too, by plain `http` as well.
    PublicAndLoopback,
}

impl Reach {
    pub fn allows(self, address: IpAddr) -> bool {
        let public = match address {
            IpAddr::V4(address) => is_public_v4(address),
            IpAddr::V6(address) => is_public_v6(address),
        };
        public || (self == Self::PublicAndLoopback && address.is_loopback())
    }

    /// Checks what the URL itself shows. A name must also be checked by what it resolves to, each time.
    pub fn check(self, scheme: &str, host: &str) -> Result<(), BadValue> {
        let host = host.trim_start_matches('[').trim_end_matches([']', '.']).to_ascii_lowercase();
        let address = if host == "localhost" { Some(Ipv4Addr::LOCALHOST.into()) } else { host.parse::<IpAddr>().ok() };
        // A last label that is a number is an address in disguise, such as 0x7f.1.
        let is_public_name = host.rsplit_once('.').is_some_and(|(_, last)| {
            last.starts_with(|symbol: char| symbol.is_ascii_alphabetic())
                && !["localhost", "local", "internal", "arpa"].contains(&last)
        });
        let secure = scheme == "https" || (scheme == "http" && address.is_some_and(|address| address.is_loopback()));
        if secure && address.map_or(is_public_name, |address| self.allows(address)) {
            Ok(())
        } else {
            Err(BadValue::new("Must be a public https address"))
        }
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    !SPECIAL_V4.iter().any(|(block, length)| (address.to_bits() ^ u32::from_be_bytes(*block)) >> (32 - length) == 0)
}

/// Global unicast, less the blocks for protocols, for documentation, and with an IPv4 address inside.
fn is_public_v6(address: Ipv6Addr) -> bool {
    matches!(address.segments(), [0x2000..=0x3ffe, ..])
        && !matches!(address.segments(), [0x2001, 0..=0x1ff | 0xdb8, ..] | [0x2002, ..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_https_passes() {
        for host in ["hooks.example.com", "Example.COM.", "93.184.215.14", "172.32.0.1", "[2606:4700::1111]"] {
            assert_eq!(
                (Reach::Public.check("https", host).is_ok(), Reach::PublicAndLoopback.check("http", host).is_ok()),
                (true, false),
                "{host}"
            );
        }
        let private = "10.0.0.1 172.31.255.255 192.168.1.1 169.254.169.254 100.64.0.1 0.0.0.0 255.255.255.255 224.0.0.1 [fd00:ec2::254] [fe80::1] [::] \
                       [::ffff:10.0.0.1] [64:ff9b::a00:1] [2002:a00:1::] 2130706433 0x7f.1 127.1 0177.0.0.1 intranet db.internal printer.local a.localhost";
        for host in private.split_whitespace().chain([""]) {
            assert!(Reach::PublicAndLoopback.check("https", host).is_err(), "{host}");
        }
    }

    #[test]
    fn loopback_is_for_the_local_stack_alone() {
        for host in ["127.0.0.1", "localhost", "LOCALHOST.", "[::1]"] {
            assert!(
                Reach::Public.check("https", host).is_err() && Reach::Public.check("http", host).is_err(),
                "{host}"
            );
            assert!(
                Reach::PublicAndLoopback.check("http", host).is_ok()
                    && Reach::PublicAndLoopback.check("ftp", host).is_err(),
                "{host}"
            );
        }
    }
}
