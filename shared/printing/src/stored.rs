//! A PDF's bytes are kept from when it is first mailed or fetched, so that not even a later layout changes them.

use bytes::Bytes;
use cardledger_domain::credit::mailing::MailingId;
use cardledger_platform::{Error, Result, Tx, keys};

use crate::Paper;

/// An item holds 400 KB, and a transaction 4 MB.
const PIECE: usize = 350_000;

/// It also keeps an answer within what Lambda can return.
pub const LARGEST: usize = 11 * PIECE;

/// The one that is kept, or else a new one from `paper`, which is loaded if it is not in hand. `None` if that is too large.
pub async fn fetch(tx: &mut Tx, id: MailingId, paper: Option<&Paper>) -> Result<Option<Vec<u8>>> {
    let pdf = match (read(tx, id).await?, paper) {
        (Some(kept), _) => return Ok(Some(kept)),
        (None, Some(paper)) => paper.pdf()?,
        (None, None) => Paper::load(tx, id).await?.pdf()?,
    };
    keep(tx, id, pdf)
}

async fn read(tx: &mut Tx, id: MailingId) -> Result<Option<Vec<u8>>> {
    let pieces = tx.all(&keys::pdf_pieces(id.account, id.printed)).await?;
    match pieces.first() {
        None => Ok(None),
        // Part of the pieces is another request's commit, seen half way.
        Some((count, _)) if *count != pieces.len() => Err(Error::LostRace),
        Some(_) => Ok(Some(pieces.into_iter().flat_map(|(_, piece)| piece).collect())),
    }
}

fn keep(tx: &mut Tx, id: MailingId, pdf: Vec<u8>) -> Result<Option<Vec<u8>>> {
    if pdf.len() > LARGEST {
        return Ok(None);
    }
    for (index, piece) in pdf.chunks(PIECE).enumerate() {
        tx.put(
            &keys::pdf_piece(id.account, id.printed, index),
            &(pdf.len().div_ceil(PIECE), Bytes::copy_from_slice(piece)),
        )?;
    }
    Ok(Some(pdf))
}
