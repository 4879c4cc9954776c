// redsys-easy as a merchant would use it, for clients.py: one call of its API, from arguments to a line of JSON.

import { createRedsysAPI } from "redsys-easy";

const [bank, secretKey, call, given] = process.argv.slice(2);
const urls = {
  restTrataPeticion: `${bank}/sis/rest/trataPeticionREST`,
  restIniciaPeticion: `${bank}/sis/rest/iniciaPeticionREST`,
  redirect: `${bank}/sis/realizarPago`,
};
const api = /** @type {Record<string, any>} */ (/** @type {unknown} */ (createRedsysAPI({ secretKey, urls })));
try {
  console.log(JSON.stringify(await api[call](JSON.parse(given))));
} catch (error) {
  console.log(JSON.stringify({ error: String(error) }));
}
