// The file for the accountant, and the accounts that it uses.

import { download, get, session } from "./api.js";
import { box, button, facts, h, heading, panel, toast, words } from "./dom.js";
import { control } from "./dialog.js";
import { edit } from "./settings.js";

/** The first and the last day of the month that ended last. */
function lastMonth() {
  const end = new Date(`${session.today.slice(0, 8)}01T00:00:00Z`);
  end.setUTCDate(0);
  const last = end.toISOString().slice(0, 10);
  return [`${last.slice(0, 8)}01`, last];
}

function period() {
  const [from, to] = lastMonth();
  const days = [
    control({ name: "fromDate", label: "From", type: "date", value: from }),
    control({ name: "toDate", label: "Through", type: "date", value: to }),
  ];
  const fetchFile = async () => {
    if (!form.reportValidity()) return;
    const [fromDate, toDate] = ["fromDate", "toDate"].map((name) => String(new FormData(form).get(name)));
    if (toDate >= session.today) throw new Error("That period has not ended. A day that is imported early would be imported again.");
    await download(
      `${session.base}/sie?${new URLSearchParams({ fromDate, toDate })}`,
      `cardledger-${session.ledger}-${fromDate}-${toDate}.si`,
    );
    toast("The file is downloaded.");
  };
  const form = h("form", { className: "padded" }, box("choices", days), box("actions", button("Download", fetchFile, "primary")));
  return form;
}

/** @type {(chart: Record<string, string>) => void} */
const editChart = (chart) =>
  edit(
    "The chart of accounts",
    Object.entries(chart).map(([name, value]) => ({ name, label: words(name), value })),
    (values) => {
      const changes = Object.keys(chart).filter((name) => chart[name] !== values[name]);
      const told = changes.map((name) => `${words(name)}: ${values[name]}`).join("; ") || "No change";
      return `${told}.\n\nThe days that a file has had keep their accounts. Have the accountant move the balances.`;
    },
    (chartOfAccounts) => ({ chartOfAccounts }),
  );

export async function accountantPage() {
  const { chartOfAccounts: chart } = await get(`/ledger/ledgers/v1/${session.ledger}`);
  const about = h(
    "p",
    {},
    "A voucher for each day of booking, in SIE 4I. Have the accountant confirm the accounts before the first import.",
  );
  const accounts = facts(Object.entries(chart).map(([name, number]) => [words(name), number]));
  const change = button("Edit", () => editChart(chart));
  return [
    heading("Accountant"),
    box("columns", box("", panel("SIE file", [about, period()])), box("", panel("Chart of accounts", accounts, change))),
  ];
}
