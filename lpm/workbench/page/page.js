// The live page. Its words come from lpm/workbench/wording.py, and its results as HTML from lpm's own writers.
"use strict";

const PAUSE_MS = 25;  // keys that follow each other this closely are sent together
const TOAST_MS = 3500;

const setup = JSON.parse(document.body.dataset.setup);
const $ = id => document.getElementById(id);
const say = (key, values = {}) => setup.labels[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const made = (tag, properties) => Object.assign(document.createElement(tag), properties);
const sections = [...document.querySelectorAll("#paper section")];
const editor = new Editor($("text"), $("lines"));
const socket = new WebSocket(`ws://${location.host}/socket${location.search}`);

let serial = 0;  // of the newest text; replies to older ones are dropped
let pause, toastTimer;
let kept = {version: null, text: ""};  // what the text here started from, or was last saved as
let rival = null;  // the file, while it and the text here have both changed
let pristine = "";  // an example as it was loaded

const isUnsaved = () => editor.text !== kept.text;
const wouldLoseWork = () => isUnsaved() && editor.text !== pristine;

function toast(sentence, lasting = false) {
  Object.assign($("toast"), {textContent: sentence, hidden: false});
  clearTimeout(toastTimer);
  if (!lasting) toastTimer = setTimeout(() => { $("toast").hidden = true; }, TOAST_MS);
}

function notice(sentence) { Object.assign($("notice"), {textContent: sentence, hidden: !sentence}); }

function download(content, name) {
  const link = made("a", {href: URL.createObjectURL(new Blob([content])), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// Gives the reason if the request cannot be sent.
function send(request) {
  const line = JSON.stringify(request);
  if (new Blob([line]).size > setup.most_bytes) return say("too_large", {megabytes: setup.most_bytes / 1e6});
  if (socket.readyState > WebSocket.OPEN) return say("disconnected");
  if (socket.readyState === WebSocket.OPEN) socket.send(line);
  return "";
}

// Results

function ask(report = "") {
  return send({
    type: "work", serial, report, text: editor.text, system: $("system").value, variant: $("variant").value,
    repair: $("repair").checked, curve: $("curve-kind").value,
  });
}

function changed() {
  serial++;
  $("unsaved").hidden = !setup.file || !isUnsaved();
  $("results").ariaBusy = "true";
  for (const section of sections) section.classList.add("outdated");
  clearTimeout(pause);
  pause = setTimeout(() => {
    const reason = ask();
    if (!reason) return;
    showError(reason);
    $("results").ariaBusy = "false";
  }, PAUSE_MS);
}

function showProblems({kind, problems}) {
  editor.mark(problems, kind);
  $("problems").className = kind;
  $("problems").replaceChildren(...problems.map(({place, message, line, column}) => {
    const button = made("button", {type: "button", disabled: !line, onclick: () => editor.goTo(line, column)});
    button.append(made("b", {textContent: place}), " ", made("span", {textContent: message}));
    const item = made("li");
    item.append(button);
    return item;
  }));
  $("results").classList.toggle("faulty", kind === "error");
  if (kind === "error") $("hint").textContent = say("no_model");
}

function showError(message) { showProblems({kind: "error", problems: [{place: say("error"), message}]}); }

function offer(select, options, chosen) {
  const wanted = made("select");
  wanted.append(...options);
  if (wanted.innerHTML !== select.innerHTML) select.replaceChildren(...options);  // an open list stays open
  select.value = chosen;
}

let outlined = 0;

function showOutline(outline) {
  outlined = outline.serial;
  const options = names => names.map(name => new Option(name, name));
  const inner = made("optgroup", {label: say("inner_systems")});
  inner.append(...options(outline.inner));
  offer($("system"), [...options(outline.systems), ...(outline.inner.length ? [inner] : [])], outline.system);
  offer($("variant"), [new Option(say("base_design"), ""), ...options(outline.variants)], outline.variant);
  $("variant").parentElement.hidden = !outline.variants.length;
  $("repair").parentElement.hidden = !outline.has_repair;
  $("title").textContent = outline.title || say("untitled");
  document.title = `${outline.title || setup.file || say("untitled")} · lpm`;
  $("hint").hidden = true;
  $("paper").hidden = false;
  for (const section of sections) {
    section.hidden = !outline.parts.includes(section.id);
    if (!section.querySelector(".content").firstChild) leaveOut(section, say("working"));
  }
}

function leaveOut(section, sentence) {
  section.querySelector(".content").replaceChildren(made("p", {textContent: sentence}));
  section.classList.add("left-out");
}

function showPart({key, html, is_left_out}) {
  $(key).querySelector(".content").innerHTML = html;
  $(key).classList.toggle("left-out", is_left_out);
  $(key).classList.remove("outdated");
}

const awaited = () => sections.filter(section => !section.hidden && section.classList.contains("outdated"));

function showStopped({message, is_curve}) {
  if (outlined !== serial) return showError(message);
  for (const section of is_curve ? [$("curve")] : awaited()) {
    leaveOut(section, message);
    section.classList.remove("outdated");
  }
}

function showNothing() {
  showProblems({kind: "warning", problems: []});
  Object.assign($("hint"), {textContent: say("no_model"), hidden: false});
  $("paper").hidden = true;
}

const RESULTS = {
  colours: ({lines}) => editor.colour(lines),
  problems: showProblems,
  outline: showOutline,
  part: showPart,
  stopped: showStopped,
  empty: showNothing,
  done: () => { if (outlined !== serial || !awaited().length) $("results").ariaBusy = "false"; },
};

const REPORTS = {
  report({format, content}) {
    const bytes = Uint8Array.from(atob(content), char => char.charCodeAt(0));
    download(bytes, `${setup.file.replace(/\.\w+$/, "") || "model"}-report.${format}`);
    toast(say("report_made"));
  },
  stopped: ({message}) => toast(message, true),
};

// The file

function settle(file) {
  kept = file;
  rival = null;
  $("conflict").hidden = true;
  $("unsaved").hidden = !isUnsaved();
}

function load(file) {
  editor.text = file.text;
  settle(file);
  changed();
}

function save(version) {
  const reason = send({type: "save", text: editor.text, version});
  if (reason) notice(reason);
}

const FILE = {
  file(file) {
    const isFirst = kept.version === null;
    notice(file.notice);
    if (file.text === null) {
      settle({version: file.version, text: ""});
      if (isFirst) changed();
    } else if (file.version === kept.version) {
      settle(file);
    } else if (!isUnsaved() || file.text === editor.text) {
      load(file);
      if (!isFirst) toast(say("followed"));
    } else {
      rival = file;
      $("conflict").hidden = false;
    }
  },
  saved(file) {
    settle(file);
    notice("");
    toast(file.notice);
  },
  not_saved: ({message}) => notice(message),
};

// Events

socket.onopen = () => { if (!setup.file) changed(); };

socket.onmessage = ({data}) => {
  const message = JSON.parse(data);
  if (!("serial" in message)) FILE[message.type](message);
  else if (message.is_report) REPORTS[message.type]?.(message);
  else if (message.serial === serial) RESULTS[message.type](message);
};

socket.onclose = () => {
  notice(say("disconnected"));
  $("save").hidden = true;
  $("download").hidden = false;
  $("results").ariaBusy = "false";
};

function startFrom(example) {
  editor.text = pristine = example.text;
  $("system").value = $("variant").value = "";
  $("repair").checked = false;
  $("editor").scrollTop = $("results").scrollTop = 0;
  changed();
}

$("text").addEventListener("input", changed);
for (const id of ["system", "variant", "repair", "curve-kind"]) $(id).onchange = changed;

$("examples").onchange = ({target}) => {
  const example = setup.examples.find(({name}) => name === target.value);
  target.value = "";
  if (!wouldLoseWork() || confirm(say("discard"))) startFrom(example);
};

$("save").onclick = () => save(kept.version ?? "");
$("overwrite-file").onclick = () => save(rival.version);
$("load-file").onclick = () => load(rival);
$("download").onclick = () => {
  pristine = editor.text;
  download(editor.text, setup.file || "model.lpm");
};

$("reports").onclick = ({target}) => {
  if (target.dataset.report) toast(ask(target.dataset.report) || say("making_report"), true);
};

$("results").onclick = ({target}) => {
  const {copy, form} = target.dataset;
  if (copy) navigator.clipboard.writeText(copy).then(() => toast(say(`copied_${form}`)), () => toast(say("not_copied")));
  else if (target.closest("#picture svg")) $("picture").classList.toggle("zoomed");
};

$("toast").onclick = () => { $("toast").hidden = true; };

addEventListener("keydown", event => {
  // By the key's place too, since a Russian layout has no S.
  const isS = event.key === "s" || (event.code === "KeyS" && !/^[a-z]$/i.test(event.key));
  if (!isS || !(event.ctrlKey || event.metaKey) || event.altKey) return;
  event.preventDefault();
  ($("save").hidden ? $("download") : $("save")).click();
});

addEventListener("beforeunload", event => { if (wouldLoseWork()) event.preventDefault(); });

$("file-name").textContent = setup.file;
$("save").hidden = !setup.file;
$("download").hidden = Boolean(setup.file);
$("examples").hidden = !setup.examples.length;
$("examples").append(...setup.examples.map(({name, title}) => new Option(title, name)));
if (!setup.file && setup.examples.length) startFrom(setup.examples[0]);
