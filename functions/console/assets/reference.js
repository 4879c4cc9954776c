// The API reference, drawn from the OpenAPI document.

import { box, empty, fill, h, heading, later, link, panel } from "./dom.js";

/** @type {any} */
let api;

/** @type {(schema: any) => any} */
const resolve = (schema) => (schema?.$ref ? api.components.schemas[schema.$ref.split("/").pop()] : schema);

/** @type {(schema: any) => any[] | undefined} */
const choices = (schema) => schema.anyOf ?? schema.oneOf;

/** @type {(schema: any) => string} */
function typeName(reference) {
  const schema = resolve(reference);
  const options = choices(schema)?.map(typeName) ?? (schema.enum ?? ("const" in schema ? [schema.const] : null))?.map(JSON.stringify);
  if (options) return options.join(" | ");
  return schema.items
    ? `list of ${typeName(schema.items)}`
    : [schema.type ?? "any"]
        .flat()
        .map((type) => (type === "string" && schema.format) || type)
        .join(" | ");
}

/** @type {(schema: any) => HTMLElement | undefined} */
function members(reference) {
  const schema = resolve(reference);
  if (!schema?.properties) return schema && (schema.items ? members(schema.items) : choices(schema)?.map(members).find(Boolean));
  const lines = Object.entries(schema.properties).map(([name, member]) => line(name, member, schema.required?.includes(name)));
  return h("ul", {}, lines);
}

/** @type {(text?: string) => (string | HTMLElement)[]} */
const prose = (text = "") => text.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part));

/** @type {(name: string, schema: any, required: boolean, place?: string) => HTMLElement} */
const line = (name, schema, required, place) =>
  h(
    "li",
    {},
    h("code", {}, name),
    " ",
    h("small", {}, [typeName(schema), place, !required && "optional"].filter(Boolean).join(", ")),
    " ",
    prose(schema.description),
    members(schema),
  );

/** @type {(title: string, content: any) => (HTMLElement | undefined)[]} */
const payload = (title, content = {}) => [
  h("h3", {}, title, " ", h("small", {}, Object.keys(content).join(", "))),
  members(Object.values(content)[0]?.schema),
];

/** @type {(operation: any) => HTMLElement} */
function describe({ method, path, summary, security, parameters = [], requestBody, responses }) {
  const roles = (security ?? []).flatMap((/** @type {any} */ way) => way.token ?? []);
  const details = h(
    "details",
    {},
    h("summary", {}, h("span", { className: `badge ${method}` }, method.toUpperCase()), " ", summary, h("code", {}, path)),
  );
  const body = () => [
    h("p", {}, roles.length ? `Takes a bearer token with the role ${roles.join(" or ")}.` : "Takes no token."),
    parameters.length > 0 && h("h3", {}, "Parameters"),
    h("ul", {}, ...parameters.map((/** @type {any} */ one) => line(one.name, one.schema, one.required, `in the ${one.in}`))),
    ...(requestBody ? payload("Request", requestBody.content) : []),
    ...Object.entries(responses).flatMap(([status, { description, content }]) =>
      payload(status === "default" ? description : `${status} ${description}`, content),
    ),
  ];
  details.addEventListener("toggle", () => details.append(box("operation", body())), { once: true });
  return details;
}

async function page() {
  api = await (await fetch("/openapi.json")).json();
  const operations = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, one]) => ({ ...one, method, path })),
  );
  const [filter, groups] = [h("input", { type: "search", placeholder: "Filter by path or words", ariaLabel: "Filter" }), box("")];
  const show = () => {
    const found = operations.filter((one) =>
      `${one.method} ${one.path} ${one.summary} ${one.tags}`.toLowerCase().includes(filter.value.toLowerCase()),
    );
    const tags = [...new Set(found.map((one) => one.tags[0]))].sort();
    const group = (/** @type {string} */ tag) => panel(tag, found.filter((one) => one.tags[0] === tag).map(describe));
    fill(groups, tags.length ? tags.map(group) : empty("No route matches."));
  };
  filter.oninput = show;
  show();
  return [
    heading(`cardledger API ${api.info.version}`, link("openapi.json", "/openapi.json"), link("Console", "/console")),
    box("inline", filter),
    groups,
  ];
}

document.getElementById("app")?.replaceChildren(h("main", { className: "reference" }, later(page)));
