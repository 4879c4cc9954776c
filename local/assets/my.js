// Signing in to the customer's page on a laptop, where anyone can be any customer.

import { call, token } from "../console/assets/api.js";
import { control, openDialog } from "../console/assets/dialog.js";
import { box, fill, h } from "../console/assets/dom.js";
import { say } from "../console/assets/my/words.js";

/** @type {() => Promise<void>} */
export const signIn = () =>
  new Promise((resume, fail) => {
    const { dialog, body } = openDialog("Sandbox");
    const fields = [
      { name: "sub", label: say("fact.customer"), value: "demo" },
      { name: "ledger", label: "Ledger", value: new URLSearchParams(location.search).get("ledger") ?? "501" },
    ];
    const form = h("form", {}, fields.map(control), box("actions", h("button", { className: "primary" }, say("page.continue"))));
    dialog.addEventListener("close", () => resume());
    form.onsubmit = (event) => {
      event.preventDefault();
      call("POST", "/sandbox/tokens", Object.fromEntries(new FormData(form)))
        .then((answer) => token.set(answer.token), fail)
        .finally(() => dialog.close());
    };
    fill(body, form);
  });
