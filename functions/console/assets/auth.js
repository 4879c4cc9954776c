// OIDC's authorization code flow with PKCE.

import { SITE } from "./api.js";

/**
 * @typedef {object} Config
 * @property {string} clientId
 * @property {string} scope
 * @property {{ authorizationEndpoint: string, tokenEndpoint: string, endSessionEndpoint: string | null } | null} issuer
 * @property {string | null} extension
 * @property {string[]} languages
 */

const HERE = location.origin + SITE;

/** @type {(bytes: Uint8Array) => string} */
const base64url = (bytes) =>
  btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");

const random = () => base64url(crypto.getRandomValues(new Uint8Array(32)));

/** @type {(endpoint: string, parameters: Record<string, string>) => void} */
function visit(endpoint, parameters) {
  const url = new URL(endpoint);
  Object.entries(parameters).forEach(([name, value]) => url.searchParams.set(name, value));
  location.assign(url);
}

/** @type {(config: Config) => Promise<void>} */
export async function begin({ issuer, clientId, scope }) {
  if (!issuer) throw new Error("Sign-in is not set up: the stack needs its ConsoleClient parameter.");
  const [verifier, state] = [random(), random()];
  sessionStorage.setItem("sign-in", JSON.stringify({ verifier, state, page: location.hash }));
  const challenge = base64url(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier))));
  const proof = { code_challenge: challenge, code_challenge_method: "S256" };
  visit(issuer.authorizationEndpoint, { response_type: "code", client_id: clientId, redirect_uri: HERE, scope, state, ...proof });
}

/**
 * The access token, if the browser has just come back from the issuer.
 * @type {(config: Config) => Promise<string | null>}
 */
export async function finish({ issuer, clientId }) {
  const answer = new URLSearchParams(location.search);
  if (!issuer || !(answer.has("code") || answer.has("error"))) return null;
  const begun = JSON.parse(sessionStorage.getItem("sign-in") ?? "null");
  sessionStorage.removeItem("sign-in");
  history.replaceState(null, "", HERE + (begun?.page ?? ""));
  if (!begun || begun.state !== answer.get("state")) throw new Error("That sign-in was not started here. Sign in again.");
  const code = answer.get("code");
  if (!code) throw new Error(`The issuer refused the sign-in: ${answer.get("error_description") ?? answer.get("error")}`);

  const grant = { grant_type: "authorization_code", code, client_id: clientId, redirect_uri: HERE, code_verifier: begun.verifier };
  const response = await fetch(issuer.tokenEndpoint, { method: "POST", body: new URLSearchParams(grant) });
  if (!response.ok) throw new Error(`The issuer gave no token (HTTP ${response.status}).`);
  return (await response.json()).access_token;
}

/**
 * Cognito has its own name for the address to come back to.
 * @type {(config: Config) => void}
 */
export function end({ issuer, clientId }) {
  if (issuer?.endSessionEndpoint)
    visit(issuer.endSessionEndpoint, { client_id: clientId, logout_uri: HERE, post_logout_redirect_uri: HERE });
}
