// Amounts are decimal text, and whole minor units when they are added up.

/** @type {(amount: string) => string} */
export function money(amount) {
  const [whole, fraction] = amount.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, "\u202f").replace("-", "−") + (fraction ? `.${fraction}` : "");
}

/**
 * The API writes every amount with all of its currency's decimals.
 * @type {(amount: string) => bigint}
 */
export const minorUnits = (amount) => BigInt(amount.replace(".", ""));

/** @type {(units: bigint, like: string) => string} */
export function fromMinorUnits(units, like) {
  const decimals = like.split(".")[1]?.length ?? 0;
  const digits = String(units < 0n ? -units : units).padStart(decimals + 1, "0");
  return (units < 0n ? "-" : "") + (decimals ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits);
}

/**
 * What a person typed, such as `1 200,50`, as the API takes it.
 * @type {(text: string) => string}
 */
export const typedAmount = (text) => text.replace(/\s/g, "").replace(",", ".");
