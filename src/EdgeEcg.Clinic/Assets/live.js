// Keeps each element that has an id and `data-live` current, and says so when it cannot: a stale list must not look
// like a quiet one. A page whose body has none asks only for the count of alerts.
"use strict";

(() => {
    const everyMs = 20000;
    const retryMs = 3000;
    const patienceMs = 15000;
    const settleMs = 1000;
    const whole = document.querySelector("main [data-live]") !== null;
    let stream, timer, busy, again;

    // What has the focus, in a form that finds it again in a new copy.
    const identity = element => element.id || element.getAttribute("href") || element.getAttribute("formaction");
    const steady = () => [...document.querySelectorAll("[data-steady]")];

    async function fetchAndSwap() {
        const address = whole ? document.body.dataset.address : "/alerts/count";
        const response = await fetch(address, { signal: AbortSignal.timeout(patienceMs) });
        if (response.redirected) {
            // The session has ended. A page with a form stays, so that nothing typed is lost.
            if (whole) {
                location.assign(response.url);
            }

            throw new Error("The session has ended.");
        }

        if (!response.ok) {
            throw new Error(`The clinic answered ${response.status}.`);
        }

        const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
        const focused = document.activeElement?.closest("[data-live]") && identity(document.activeElement);
        const before = steady().map(identity);
        document.title = whole ? fresh.title : document.title;
        for (const shown of document.querySelectorAll("[data-live]")) {
            const next = fresh.getElementById(shown.id);
            if (next && !shown.isEqualNode(next)) {
                shown.replaceWith(next);
            }
        }

        // A click that was aimed at one alert must not acknowledge another that has just taken its place.
        for (const moved of steady().filter((button, place) => ![before[place], focused].includes(button.id))) {
            moved.disabled = true;
            setTimeout(() => moved.disabled = false, settleMs);
        }

        if (focused) {
            [...document.querySelectorAll("[data-live] *")].find(element => identity(element) === focused)
                ?.focus({ preventScroll: true });
        }

        document.dispatchEvent(new Event("live"));
    }

    async function refresh() {
        again = busy;
        if (busy) {
            return;
        }

        busy = true;
        clearTimeout(timer);
        const current = await fetchAndSwap().then(() => true, () => false);
        document.getElementById("live-stale").hidden = current;
        busy = false;
        timer = setTimeout(refresh, again ? 0 : current ? everyMs : retryMs);
    }

    // A browser allows six connections to one server, so a tab that nobody looks at only polls.
    function listen() {
        stream?.close();
        if (!document.hidden) {
            stream = new EventSource("/live");
            stream.onmessage = refresh;
            stream.onerror = () => {
                stream.close();
                refresh();
                setTimeout(listen, retryMs);
            };
        }
    }

    document.addEventListener("visibilitychange", listen);
    timer = setTimeout(refresh, everyMs);
    listen();
})();
