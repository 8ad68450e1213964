"use strict";
// The plan, and how its figures read. Names reach the page only as text, never as markup.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);

function textElement(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function clockText(seconds) {
  const whole = Math.round(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

function lengthText(length) {
  const rounded = (value, digits) => Number(value.toPrecision(digits));
  if (!plan.isGeographic) return String(rounded(length, 4));
  return length < 999.5 ? `${rounded(length, 3)} m` : `${rounded(length / 1000, 3)} km`;
}

function timeText(moment) {
  const seconds = plan.firstMoment + moment;
  if (plan.startOfDay === null) return clockText(seconds);
  return new Date(1000 * Math.round(plan.startOfDay + seconds)).toISOString().slice(11, 19);
}

const momentText = plan.isTimed ? timeText : lengthText;

function heightText(metres) {
  return Number.isNaN(metres) ? "? m" : `${Math.round(metres)} m`;
}

// A name for the map, where a long one would hide the routes. The tables have it whole.
// The isolates do what <bdi> does there.
function shortName(name) {
  const [longest, letters] = [24, [...name]];
  const short = letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : name;
  return `\u2068${short}\u2069`;
}

// The largest of 1, 2, 5, 10, 20 and so on that is at most this.
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value) ?? 1);
}
