// Single-key shortcuts. A key works the first control that has it in data-key and is not already chosen.
"use strict";

(() => {
    const setting = "edge-ecg-keys";
    const typing = "textarea, select, input:not([type=radio], [type=checkbox])";
    const allowed = document.getElementById("keys-on");
    const usable = control => !control.disabled && !control.hasAttribute("aria-current") && control.checkVisibility();

    // Speech input and screen readers send single keys, so they can be turned off.
    allowed.checked = localStorage.getItem(setting) !== "off";
    allowed.addEventListener("change", () => localStorage.setItem(setting, allowed.checked ? "on" : "off"));

    function step(by) {
        const rows = [...document.querySelectorAll("a[data-row]")];
        const at = rows.indexOf(document.activeElement.closest("tr")?.querySelector("a[data-row]"));
        rows[at < 0 ? 0 : at + by]?.focus();
    }

    document.addEventListener("keydown", event => {
        const { key, target } = event;
        if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
            event.preventDefault();
            event.repeat || document.querySelector("[data-key='Control+Enter']")?.click();
        } else if (target.matches(typing)) {
            key === "Escape" && target.blur();
        } else if (allowed.checked && !event.ctrlKey && !event.metaKey && !event.altKey) {
            // A row's controls answer only while that row has the focus.
            const control = [...document.querySelectorAll("[data-key]")].find(each =>
                each.dataset.key === key && usable(each) && (each.closest("tr")?.contains(target) ?? true));
            if (key === "j" || key === "k") {
                step(key === "j" ? 1 : -1);
            } else if (control && !event.repeat) {
                event.preventDefault();
                control.matches("input, textarea, select, summary") && control.focus();
                control.matches(typing) || control.click();
            }
        }
    });
})();
