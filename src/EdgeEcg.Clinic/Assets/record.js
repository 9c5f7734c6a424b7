// The record's page: redraws the paper and follows the claim without a reload, so that no draft is lost.
"use strict";

(() => {
    const renewMs = 60000;
    const byId = id => document.getElementById(id);
    const claims = byId("claims");
    let [heldAt, worked, leaving, latest] = [0, false, false, null];

    async function fetchPage(address, options) {
        const response = await fetch(address, options);
        if (!response.ok || new URL(response.url).pathname !== location.pathname) {
            throw new Error(`The clinic answered ${response.status} from ${response.url}.`);
        }

        return new DOMParser().parseFromString(await response.text(), "text/html");
    }

    function swap(fresh, ...ids) {
        for (const id of ids.filter(each => !byId(each).isEqualNode(fresh.getElementById(each)))) {
            const controls = () => [...byId(id).querySelectorAll("a, button, .roll")];
            const focused = controls().indexOf(document.activeElement);
            byId(id).replaceWith(fresh.getElementById(id));
            controls()[focused]?.focus({ preventScroll: true });
        }
    }

    // The page's banner says when the clinic does not answer, so a failure here needs no word.
    const quietly = promise => promise.catch(() => null);

    const follow = () => quietly(fetchPage(document.querySelector(".record").dataset.progress)
        .then(fresh => swap(fresh, "claim", "opinion")));

    async function claim(address) {
        [heldAt, worked] = [Date.now(), false];
        await quietly(fetch(address, { method: "POST", body: new FormData(claims), redirect: "manual" }));
        await follow();
    }

    document.addEventListener("click", async event => {
        const link = event.target.closest("a[data-redraw]");
        if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
            event.preventDefault();
            const fresh = await quietly(fetchPage((latest = link).href));
            if (!fresh) {
                location.assign(link.href);
            } else if (latest === link) {
                history.replaceState(null, "", link.href);
                swap(fresh, "sheets", "findings");
            }
        } else if (event.target === byId("claiming") && byId("claim").dataset.state !== "mine") {
            event.preventDefault();
            await claim(event.target.formAction);
        }
    });

    document.addEventListener("live", () => {
        const due = worked && Date.now() - heldAt > renewMs && byId("claim").dataset.state === "mine";
        due ? claim(claims.dataset.hold) : follow();
    });

    for (const work of ["pointermove", "keydown", "scroll"]) {
        document.addEventListener(work, () => worked = true, { passive: true });
    }

    const form = byId("sign");

    // To start on the reading is to claim it.
    form?.addEventListener("input", () => {
        if (byId("claim").dataset.state === "free" && Date.now() - heldAt > 2000) {
            claim(claims.dataset.hold);
        }
    });

    form?.addEventListener("submit", event => {
        // A second press would be refused as a second reading.
        leaving && event.preventDefault();
        leaving = true;
        setTimeout(() => leaving = false, 5000);
    });

    addEventListener("beforeunload", event => {
        if (!leaving && [...document.querySelectorAll("#sign textarea")].some(box => box.value !== box.defaultValue)) {
            event.preventDefault();
        }
    });

    const terms = [...document.querySelectorAll(".terms label")];
    const named = label => byId("term").value.toLowerCase().split(" ")
        .every(word => label.textContent.toLowerCase().includes(word));

    function narrow() {
        terms.forEach(label => label.hidden = !named(label) && !label.control.checked);
    }

    byId("term")?.addEventListener("input", narrow);
    byId("term")?.addEventListener("keydown", event => {
        const first = event.key === "Enter" && !event.ctrlKey && !event.metaKey && event.target.value.trim()
            && terms.find(label => named(label) && !label.control.checked);
        if (first) {
            first.control.checked = true;
            first.closest(".terms").before(first);
            event.target.value = "";
            narrow();
        }
    });
})();
