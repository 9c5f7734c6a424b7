// Calipers on any sheet of ECG paper, by mouse, touch or keyboard. They lie in the sheet's own units, so they stay
// true at every size and speed.
"use strict";

(() => {
    const fineStep = { ms: 2, mv: 0.01 };
    const coarseStep = { ms: 40, mv: 0.1 };
    const firstSpanMs = 400;
    const reachPx = { mouse: 8, touch: 22, pen: 12 };
    // Outside these, an interval is not the time between two beats.
    const [shortestRrMs, longestRrMs] = [200, 6000];
    const parts = { end: "right leg", start: "left leg", both: "both legs" };
    const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

    const calipers = new WeakMap();
    let drag = null;

    const toggle = () => document.getElementById("calipers");
    const isOn = () => toggle()?.getAttribute("aria-pressed") === "true";
    const sheetOf = target => target.closest?.(".roll")?.querySelector("svg[data-units-per-s]");
    const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
    const moved = (caliper, part) => part === "both" ? [caliper.start, caliper.end] : [caliper[part]];

    function pointOn(sheet, x, y) {
        const point = new DOMPoint(x, y).matrixTransform(sheet.getScreenCTM().inverse());
        return { x: point.x, y: point.y };
    }

    function add(parent, name, attributes) {
        const element = parent.appendChild(document.createElementNS(parent.namespaceURI, name));
        Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
        return element;
    }

    function reading(sheet, { start, end }) {
        const ms = Math.round(Math.abs(end.x - start.x) / sheet.dataset.unitsPerS * 1000);
        const mv = (start.y - end.y) / sheet.dataset.unitsPerMv;
        return [
            `${ms} ms`,
            ms >= shortestRrMs && ms <= longestRrMs && `${Math.round(60000 / ms)}/min`,
            Math.abs(mv) >= 0.005 && `${mv > 0 ? "+" : "−"}${Math.abs(mv).toFixed(2)} mV`,
        ].filter(Boolean).join(" · ");
    }

    function draw(sheet, said = "") {
        sheet.querySelector(".caliper")?.remove();
        const caliper = calipers.get(sheet);
        document.getElementById("measured").textContent = caliper ? reading(sheet, caliper) + said : "";
        if (!caliper) {
            return;
        }

        const { start, end } = caliper;
        const [mm, { width, height }] = [Number(sheet.dataset.unitsPerMm), sheet.viewBox.baseVal];
        const group = add(sheet, "g", { class: "caliper" });
        const span = Math.abs(end.x - start.x);
        const [top, bottom] = [Math.min(start.y, end.y) - 10 * mm, Math.max(start.y, end.y) + 10 * mm];

        // The interval marches on along the row, to show whether waves keep time.
        let march = "";
        for (let x = start.x % span; span >= 4 * mm && x < width; x += span) {
            march += `M${x} ${top}V${bottom}`;
        }

        add(group, "path", { class: "march", d: march });
        add(group, "path", { d: `M${start.x} 0V${height}M${end.x} 0V${height}M${start.x} ${start.y}H${end.x}` });
        for (const { x, y } of [start, end]) {
            add(group, "circle", { cx: x, cy: y, r: 0.9 * mm });
        }

        const right = Math.max(start.x, end.x);
        const fits = right + 60 * mm < width;
        add(group, "text", {
            x: fits ? right + 2 * mm : Math.min(start.x, end.x) - 2 * mm,
            y: clamp(top + 4 * mm, 5 * mm, height),
            "font-size": 3.6 * mm,
            "text-anchor": fits ? "start" : "end",
        }).textContent = reading(sheet, caliper);
    }

    function shift(sheet, points, dx, dy) {
        const { width, height } = sheet.viewBox.baseVal;
        for (const point of points) {
            [dx, dy] = [clamp(dx, -point.x, width - point.x), clamp(dy, -point.y, height - point.y)];
        }

        points.forEach(point => Object.assign(point, { x: point.x + dx, y: point.y + dy }));
    }

    function partAt(caliper, point, reach) {
        const [toStart, toEnd] = [Math.abs(point.x - caliper.start.x), Math.abs(point.x - caliper.end.x)];
        if (Math.min(toStart, toEnd) <= reach) {
            return toStart < toEnd ? "start" : "end";
        }

        const between = (point.x - caliper.start.x) * (point.x - caliper.end.x) < 0;
        return between && Math.abs(point.y - caliper.start.y) <= 2 * reach ? "both" : null;
    }

    // Puts calipers in the middle of what shows of a sheet.
    function place(sheet) {
        const box = sheet.parentElement.getBoundingClientRect();
        const [top, bottom] = [Math.max(box.top, 0), Math.min(box.bottom, innerHeight)];
        const start = pointOn(sheet, box.left + box.width / 3, (top + bottom) / 2);
        const end = { x: start.x + sheet.dataset.unitsPerS * firstSpanMs / 1000, y: start.y };
        calipers.set(sheet, { start, end, part: "end" });
        draw(sheet);
    }

    function turn(on) {
        toggle().setAttribute("aria-pressed", on);
        document.getElementById("sheets").classList.toggle("measuring", on);
    }

    document.addEventListener("pointerdown", event => {
        const sheet = sheetOf(event.target);
        // A finger scrolls the paper unless the calipers are on.
        if (!sheet?.contains(event.target) || event.button !== 0 || (event.pointerType !== "mouse" && !isOn())) {
            return;
        }

        const point = pointOn(sheet, event.clientX, event.clientY);
        const reach = (reachPx[event.pointerType] ?? reachPx.mouse) / sheet.getScreenCTM().a;
        const part = calipers.has(sheet) && partAt(calipers.get(sheet), point, reach);
        const caliper = part ? calipers.get(sheet) : { start: { ...point }, end: { ...point } };
        calipers.set(sheet, Object.assign(caliper, { part: part || "end" }));
        drag = { sheet, caliper, point, pointer: event.pointerId };
        sheet.setPointerCapture(event.pointerId);
    });

    document.addEventListener("pointermove", event => {
        if (drag?.pointer === event.pointerId) {
            const { sheet, caliper, point: last } = drag;
            drag.point = pointOn(sheet, event.clientX, event.clientY);
            shift(sheet, moved(caliper, caliper.part), drag.point.x - last.x, drag.point.y - last.y);
            draw(sheet);
        }
    });

    document.addEventListener("lostpointercapture", event => {
        if (drag?.pointer === event.pointerId) {
            const { sheet, caliper: { start, end } } = drag;
            if (start.x === end.x && start.y === end.y) {
                calipers.delete(sheet);
            }

            drag = null;
            draw(sheet);
        }
    });

    document.addEventListener("click", event => {
        if (event.target === toggle()) {
            turn(!isOn());
            const sheet = sheetOf(document.activeElement) ?? sheetOf(document.querySelector(".roll"));
            if (isOn()) {
                sheet.parentElement.focus({ preventScroll: calipers.has(sheet) });
                calipers.has(sheet) || place(sheet);
            }
        }
    });

    document.addEventListener("keydown", event => {
        const sheet = sheetOf(event.target);
        const caliper = sheet && calipers.get(sheet);
        if (!sheet || event.ctrlKey || event.metaKey || event.altKey) {
            return;
        }

        if (!caliper && event.key === "Enter") {
            place(sheet);
        } else if (caliper && event.key in arrows) {
            const [[across, down], step] = [arrows[event.key], event.shiftKey ? coarseStep : fineStep];
            const { unitsPerS, unitsPerMv } = sheet.dataset;
            const [dx, dy] = [across * step.ms * unitsPerS / 1000, down * step.mv * unitsPerMv];
            shift(sheet, moved(caliper, caliper.part), dx, dy);
            draw(sheet);
            sheet.querySelectorAll(".caliper circle")[caliper.part === "start" ? 0 : 1]
                .scrollIntoView({ block: "nearest", inline: "nearest" });
        } else if (caliper && event.key === " ") {
            const order = Object.keys(parts);
            caliper.part = order[(order.indexOf(caliper.part) + 1) % order.length];
            draw(sheet, ` (moving ${parts[caliper.part]})`);
        } else if (event.key === "Escape") {
            calipers.delete(sheet);
            turn(false);
            draw(sheet);
        } else {
            return;
        }

        event.preventDefault();
    });
})();
