// A customer's details, and an address wherever one is edited.

import { call } from "./api.js";
import { ask } from "./dialog.js";

const LINES = [
  ["addressee", "Addressee"],
  ["coAddress", "Care of"],
  ["streetAddress", "Street"],
  ["zipCode", "Postcode"],
  ["city", "City"],
  ["countryCode", "Country code"],
];

/** @type {[string, string][]} */
export const LANGUAGES = [
  ["en", "English"],
  ["sv", "Swedish"],
];

/** @type {(code: string) => string | undefined} */
export const languageName = (code) => new Map(LANGUAGES).get(code);

/** @type {(address: any) => import("./dialog.js").Field[]} */
export const addressFields = (address) => LINES.map(([name, label]) => ({ name, label, value: address?.[name] ?? "", optional: true }));

/** @type {(values: Record<string, string>) => Record<string, string>} */
export const addressIn = (values) => Object.fromEntries(LINES.filter(([name]) => values[name]).map(([name]) => [name, values[name]]));

/** @type {(address: any) => string} */
export const addressLine = (address) =>
  LINES.map(([name]) => address?.[name])
    .filter(Boolean)
    .join(", ");

/** @type {(customer: any) => void} */
export function editCustomer(customer) {
  const known = customer.nationalConsumerIdentifier;
  ask({
    title: "Edit the customer",
    fields: [
      { name: "name", label: "Name", value: customer.name ?? "", optional: !customer.name },
      { name: "identity", label: "Identity number", value: known?.value ?? "", optional: !known },
      { name: "issuer", label: "Issued in", value: known?.countryCode ?? "SE" },
      { name: "email", label: "Mail address", value: customer.email ?? "", optional: true },
      { name: "language", label: "Language", options: [["", "The ledger's"], ...LANGUAGES], value: customer.language ?? "" },
      ...addressFields(customer.address),
    ],
    question: (values) => {
      const identity = values.identity !== known?.value ? `\n\nThe identity number becomes ${values.identity}.` : "";
      return `Change customer ${customer.customerNo}, on all their accounts, to ${[values.name, addressLine(values), values.email ?? "no mail"].filter(Boolean).join(", ")}?${identity}`;
    },
    send: (values, key) => {
      const nationalConsumerIdentifier = values.identity && { value: values.identity, countryCode: values.issuer };
      const address = customer.address || addressLine(values) ? addressIn(values) : undefined;
      const { name, email = null, language = null } = values;
      return call("PATCH", customer["@id"], { name, nationalConsumerIdentifier, address, email, language }, key);
    },
    done: "The customer is changed.",
  });
}
