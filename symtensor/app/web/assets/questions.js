// The question on the screen. It is kept here, written to the address, and sent to the server under a number.
// A reply carries that number, and is in sight only while the controls still ask what it answers.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const element = (id) => document.getElementById(id);
  const listen = (name, action) => document.addEventListener(name, action, true);
  const isProperty = () => state.tensor.length > 1;
  const usual = (part) => start.parts[part];
  const held = (...parts) =>
    Object.fromEntries(parts.flatMap((part) => Object.keys(usual(part))).map((name) => [name, state[name]]));

  let start, state;
  let serial = 0;
  let requests = {}; // the last request of each kind
  let sites = {}; // the reply to the last request for the crystal
  let siteChoice = "given"; // or "checked" against the crystal's sites when they come, or "open"
  let upload = null; // the number of a file that is on its way
  let overtaken = {}; // what boxes held, and had not yet reported, when another crystal was chosen
  let previewed = "";
  let address = location.search;

  // Asking

  function change(changes, isStep = true) {
    const before = state;
    state = { ...state, ...changes };
    const differ = (names) => Object.keys(names).some((name) => state[name] !== before[name]);
    if (differ(usual("crystal")) && siteChoice === "given") siteChoice = "checked";
    if (differ(usual("crystal")) || differ(usual("question"))) {
      Object.assign(state, { atom: "all", lobes: "auto", amplitudes: null });
      dash.set_props("amplitudes", { data: null });
    }
    for (const name of start.controls) {
      if (state[name] !== before[name]) dash.set_props(name, { value: shown(name) });
    }
    const isQuestion = ["crystal", "question", "panel"].some((part) => differ(usual(part))) || differ({ view: "" });
    writeAddress(isStep && isQuestion);
    if (isQuestion && document.body.dataset.failed) askAgain();
    update();
  }

  const shown = (name) => (["density", "threshold"].includes(name) ? Number(state[name]) : state[name]);

  const isUnreported = (name) => element(name)?.matches("input") && element(name).value !== state[name];

  // Nothing that was said of one crystal is carried over to the next.
  const cleared = () => ({ ...usual("crystal"), at: "", irrep: "", signs: "" });

  function chooseSource(source, more = {}) {
    upload = more.file ? ++serial : null;
    siteChoice = more.site ? "checked" : "open";
    const site = more.site ?? "system";
    const options = [{ value: site, label: site === "system" ? "Whole crystal" : site }];
    dash.set_props("site", { options, value: site });
    delete requests.crystal;
    delete requests.form;
    change({ ...cleared(), source, site, ...more });
  }

  // A box reports its value a moment late, which must not undo a click or a file that came after it.
  function chooseSourceAtOnce(source, more) {
    const pending = Object.keys(cleared()).filter(isUnreported);
    overtaken = Object.fromEntries(pending.map((name) => [name, element(name).value]));
    chooseSource(source, more);
  }

  function writeAddress(isStep) {
    const query = new URLSearchParams({ source: state.source });
    for (const [name, value] of Object.values(start.parts).flatMap(Object.entries)) {
      if (state[name] !== value) query.set(name, state[name]);
    }
    const short = (_, value) => (typeof value === "number" ? Number(value.toPrecision(5)) : value);
    if (state.amplitudes) query.set("amplitudes", JSON.stringify(state.amplitudes, short));
    if (`?${query}` !== address) history[isStep ? "pushState" : "replaceState"](null, "", `?${query}`);
    address = location.search;
  }

  // With no `values` there is no question yet, and no reply is the right one.
  function request(kind, values, more = () => ({})) {
    const key = JSON.stringify(values);
    if (requests[kind]?.key === key) return;
    requests[kind] = { key, serial: ++serial };
    if (values) dash.set_props(`asked-${kind}`, { data: { ...values, ...more(), serial } });
  }

  function askAgain() {
    delete document.body.dataset.failed;
    requests = hasForm() ? { form: requests.form } : {};
  }

  const room = (id, less = 0) => () => ({ width: element(id).clientWidth - less, height: element(id).clientHeight });
  const isFresh = (kind, id) => element(id).firstElementChild?.dataset.serial === String(requests[kind]?.serial);
  const hasForm = () => isFresh("form", "moment-form");

  function typedMoments() {
    const boxes = [...element("moment-form").querySelectorAll("input")].filter((box) => box.value.trim());
    return boxes.length ? JSON.stringify(Object.fromEntries(boxes.map((box) => [box.name, box.value]))) : "";
  }

  function update() {
    if (!state || !element("stage")) return;
    element("page").className = `panel-${state.panel} view-${state.view} ${isProperty() ? "property" : ""}`;
    const file = state.file && !upload ? { source: state.source, file: state.file } : null;
    request("crystal", upload ? null : held("crystal"), room("summary"));
    const isRead = sites.serial === requests.crystal.serial;
    const asked = isRead && sites.options ? held("crystal", "question") : null;
    request("panel", asked && { ...asked, ...held("panel") }, room("answer"));
    request("figure", asked && { ...asked, ...held("view") }, pictureRoom);
    request("form", file, () => ({ moments: state.moments }));
    if (!hasForm()) previewed = state.moments;
    element("moments").classList.toggle("offered", hasForm());
    request("preview", hasForm() ? { ...held("crystal"), moments: previewed } : null, room("preview"));
    veil(isRead && !sites.options);
  }

  function pictureRoom() {
    const beside = parseFloat(getComputedStyle(element("stage")).getPropertyValue("--dials"));
    return { width: element("stage").clientWidth - beside, height: element("graph").clientHeight };
  }

  // Showing

  function veil(isRefused) {
    const isTyping = (...parts) => Object.keys(held(...parts)).some(isUnreported);
    const typed = hasForm() ? typedMoments() : state.moments;
    const mark = (id, isAnswered, ...parts) => {
      let status = "";
      if (document.body.dataset.failed) status = "none";
      else if (parts.length && isTyping(...parts)) status = isAnswered ? "typing" : "none";
      else if (!isAnswered) status = isRefused && parts.length ? "none" : "waiting";
      else if (parts.length && typed !== state.moments) status = "moments";
      if (element(id).dataset.status !== status) element(id).dataset.status = status;
    };
    mark("summary", isFresh("crystal", "summary"), "crystal");
    mark("panel-reply", isFresh("panel", "answer"), "crystal", "question", "panel");
    mark("stage", isFresh("figure", "draw-message"), "crystal", "question", "view");
    mark("preview-reply", !hasForm() || (isFresh("preview", "preview-message") && typed === previewed));
  }

  function fail(text) {
    element("failure-text").textContent = text;
    document.body.dataset.failed = "true";
    upload = null;
    if (state) veil();
  }

  // Dash passes over a request that fails, and leaves the old reply in its place.
  const fetch = window.fetch;
  window.fetch = async (...given) => {
    try {
      const response = await fetch(...given);
      if (!response.ok) fail("The server failed on this question. Its terminal shows the cause.");
      return response;
    } catch (error) {
      fail("The server does not answer. Start it again with “symtensor serve”.");
      throw error;
    }
  };

  // Events

  function send(file) {
    if (!file) return;
    const name = file.name.replace(/\p{C}/gu, " ");
    chooseSourceAtOnce(name, { file: "unsent" });
    const sent = { name, serial: upload };
    const deliver = (content) => sent.serial === upload && dash.set_props("sent-file", { data: { ...sent, content } });
    if (file.size > start.uploadLimit) return deliver(null);
    const reader = new FileReader();
    reader.onloadend = () => deliver(reader.result ?? "");
    reader.readAsDataURL(file);
  }

  dash.symtensor = Object.assign(dash.symtensor ?? {}, {
    readQuery: () => location.search,

    readControls(given, amplitudes, ...values) {
      if (!state) {
        [start, state] = [given, given.values];
        return change({}, false);
      }
      const touched = dash.callback_context.triggered.map((each) => each.prop_id.split(".")[0]);
      const changes = touched.includes("amplitudes") ? { amplitudes } : {};
      start.controls.forEach((name, n) => {
        if (touched.includes(name) && values[n] != null && String(values[n]) !== state[name]) {
          if (String(values[n]) === overtaken[name]) dash.set_props(name, { value: shown(name) });
          else changes[name] = String(values[n]);
        }
      });
      // A property is that of the crystal, unless a site is then chosen for it.
      if (changes.tensor?.length > 1 && !isProperty()) changes.site = "system";
      if (changes.site && siteChoice === "open") siteChoice = "checked";
      if ("source" in changes) chooseSource(changes.source, changes);
      else change(changes);
    },

    takeToken(received) {
      if (!upload || received?.serial !== upload) return;
      upload = null;
      change({ file: received.token }, false);
    },

    takeSites(reply) {
      if (!reply || reply.serial !== requests.crystal?.serial) return;
      sites = reply;
      if (!reply.options) return update();
      const labels = reply.options.map((each) => each.value);
      const first = isProperty() ? "system" : reply.magnetic;
      let site = siteChoice === "open" ? first : state.site;
      // A site that has split gives way to its first part. One from the address stays, for its message.
      if (siteChoice === "checked" && !labels.includes(site)) site = labels.find((each) => each.startsWith(site)) ?? first;
      const options = labels.includes(site) ? reply.options : [...reply.options, { value: site, label: site }];
      siteChoice = "given";
      dash.set_props("site", { options, value: site });
      change({ site }, false);
    },
  });

  listen("click", ({ target }) => {
    const button = target.closest("button");
    if (button?.matches(".example")) chooseSourceAtOnce(button.value, start.examples[button.value]);
    if (button?.matches(".chip")) change({ tensor: button.value, site: "system", panel: "tensor" });
    if (button?.id === "again") location.reload();
    if (button?.id === "identify") {
      siteChoice = typedMoments() === state.moments ? siteChoice : "open";
      change({ moments: typedMoments(), panel: "symmetry" });
    }
  });
  listen("keydown", ({ key, target }) => {
    if (key === "Enter") delete overtaken[target.id];
    if (key === "Enter" && target.matches("#moment-form input")) element("identify").click();
  });
  listen("change", ({ target }) => target.matches("#upload input") && send(target.files[0]));
  listen("drop", ({ target, dataTransfer }) => target.closest("#upload") && send(dataTransfer.files[0]));

  function debounced(action) {
    let timer;
    return () => {
      clearTimeout(timer);
      timer = setTimeout(action, 300);
    };
  }

  const previewSoon = debounced(() => {
    previewed = typedMoments();
    update();
  });
  listen("input", ({ target }) => {
    delete overtaken[target.id];
    if (target.closest("#moment-form")) previewSoon();
    update();
  });

  // Formulas and captions are broken for the width that they have.
  let width = innerWidth;
  const refit = debounced(() => {
    if (innerWidth === width) return;
    width = innerWidth;
    for (const kind of ["panel", "figure", "preview"]) delete requests[kind];
    update();
  });
  addEventListener("resize", refit);

  // The address holds the whole question. A link to a badge's legend changes only its end.
  addEventListener("popstate", () => location.search !== address && location.reload());
  new MutationObserver(update).observe(document.documentElement, {
    childList: true,
    subtree: true,
    attributeFilter: ["data-serial", "value"],
  });
})();
