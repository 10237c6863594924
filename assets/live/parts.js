// Small things that several of the operator's panels need.

import { html, show } from "../player/dom.js";
import * as format from "../player/format.js";

export const minute = (time) => format.clock(time).slice(0, 5);

export const field = (label, control) => html("label", { class: "field" }, label, control);

export const scrollList = (label) => html("ol", { class: "scroll lines", tabindex: 0, "aria-label": label });

export async function fetched(route, query) {
  try {
    return await (await fetch(`/_twin/live/${route}?${new URLSearchParams(query)}`)).json();
  } catch {
    return { error: "The server does not answer." };
  }
}

/** The item that a list has for this identity, or else a new one. */
export function itemOf(list, identity, build) {
  return [...list.children].find((item) => item.identity === identity) ?? Object.assign(build(), { identity });
}

/** Replaces a list's items only if they differ, so that no button loses the focus or a click. */
export function keep(list, items) {
  const { children } = list;
  if (items.length !== children.length || items.some((item, place) => item !== children[place])) show(list, items);
}
