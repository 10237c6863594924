// Where everything stands in the picture, and the still drawing under the cars.
// A place is {x, y, angle, scale}; `via` lists corners that a car passes on its way there.

import { svg } from "./dom.js";
import { PaintHall } from "./paint_hall.js";
import { LARGE_RACK, Rack } from "./rack.js";
import { box, CAR_PITCH, CAR_ROW, label, padlock, track } from "./shapes.js";

const WIDTH = 1000;
const HEIGHT = 400;
const TOP = 30;
const BOTTOM = 394;
const FEED_X = 20;
const RAIL_X = 52;
const SIGN_LETTERS = 9;
const LEFT = { largeRack: -150, noBuffer: 520 };
const SHOP = { left: 598, right: 992, primerHead: 822, sealerY: 68, rowsTop: 134, rowsHeight: 150, reworkY: 318, loopY: 366 };
export const PAINT_PLACES = 4;

export class FloorPlan {
  /** Without `paintShop` the buffer is drawn larger, and the last `carsOut` stand in a row. `plainHall` asks for a PaintHall. */
  constructor(plant, { paintShop = true, carsOut = 7, plainHall = false }) {
    this.plant = plant;
    this.paintShop = paintShop;
    this.hall = plainHall && new PaintHall(SHOP.left, TOP, SHOP.right - SHOP.left + 6, BOTTOM - TOP);
    const longest = Math.max(...plant.lanes);
    this.signs = plant.laneNames.map((name) => (name.length > SIGN_LETTERS ? `${name.slice(0, 3)}…${name.slice(4 - SIGN_LETTERS)}` : name));
    this.wider = 8 * Math.max(0, ...this.signs.map((sign) => sign.length - 2));
    const isRack = plant.kinds.body === "store";
    this.absent = plant.kinds.body === "none";
    this.left = !paintShop ? 0 : this.absent ? LEFT.noBuffer : isRack && plant.lanes.length > LARGE_RACK ? LEFT.largeRack : 0;
    [this.feedX, this.railX] = [this.left + FEED_X, this.left + RAIL_X];
    const room = (paintShop ? 468 : 400) - this.wider;
    this.row = isRack ? CAR_ROW + 4 : Math.min((BOTTOM - TOP) / plant.lanes.length, paintShop ? 56 : 66);
    this.pitch = Math.min(room / longest, (this.row * CAR_PITCH) / CAR_ROW, paintShop ? 70 : 84);
    this.scale = Math.min(this.pitch / CAR_PITCH, this.row / CAR_ROW);
    this.top = paintShop ? TOP + (BOTTOM - TOP - this.row * plant.lanes.length) / 2 : TOP + this.row + 24;
    this.end = 86 + this.wider + (paintShop || isRack ? room : longest * this.pitch);
    this.exitX = this.end + 16;
    if (isRack) {
      const floor = { x: this.railX + 12, y: paintShop ? TOP : this.top + 4, width: this.end - this.railX - 8, height: BOTTOM - TOP };
      if (!paintShop) floor.height = new Rack(this.signs, floor).frame.height;
      this.rack = new Rack(this.signs, floor);
    }
    this.height = paintShop ? HEIGHT : this.top + (isRack ? this.rack.frame.height : this.row * plant.lanes.length) + 8;
    this.width = paintShop ? WIDTH : this.exitX + 24 + carsOut * this.pitch;
    const shop = plant.paintShop;
    this.primerLanes = shop.primer_lanes || 1;
    this.primerRow = Math.min(SHOP.rowsHeight / this.primerLanes, 30);
    this.primerPitch = shop.primer_lanes ? Math.min(204 / shop.primer_lane_slots, 34) : 34;
    this.primerScale = Math.min(this.primerPitch / CAR_PITCH, this.primerRow / CAR_ROW);
  }

  /** Where a car goes in and out: a rack has one way for all places, and no buffer is just the way to paint. */
  laneY(lane) {
    if (this.absent && this.paintShop) return SHOP.sealerY;
    return this.rack?.middle ?? this.top + (lane + 0.5) * this.row;
  }

  inLane(lane, slot) {
    const y = this.laneY(lane);
    if (this.absent && this.paintShop) return { x: this.exitX, y, scale: 1, via: [[this.feedX, y]] };
    const gate = this.paintShop ? [[this.feedX, BOTTOM - 10], [this.railX, BOTTOM - 10]] : [[RAIL_X, TOP + this.row / 2]];
    const place = this.rack?.at(lane) ?? { x: this.end - (slot + 0.5) * this.pitch, y, scale: this.scale };
    return { ...place, via: [...gate, [this.railX, y]] };
  }

  arriving(index) {
    if (this.absent && this.paintShop) return { x: this.feedX, y: SHOP.sealerY + 40 + index * 38, angle: -90, scale: 1 };
    if (this.paintShop) return { x: this.feedX, y: BOTTOM - 40 - index * 40, angle: 90, scale: 1 };
    return { x: 86 + (index + 0.5) * this.pitch, y: TOP + this.row / 2, angle: 180, scale: this.scale };
  }

  /** The cars that left last, newest first: in the sealer and the primer, or in a row. */
  outside(index, lane) {
    const y = this.paintShop ? SHOP.sealerY : (this.top + this.height - 8) / 2;
    const via = lane == null ? [] : [[this.exitX, this.laneY(lane)], [this.exitX, y]];
    if (this.paintShop) return { x: 636 + index * 40 + (index > 3 ? 26 : 0), y, scale: 1, via };
    return { x: this.exitX + 16 + (index + 0.5) * this.pitch, y, scale: this.scale, via };
  }

  primerY(lane) {
    return SHOP.rowsTop + (SHOP.rowsHeight - this.primerRow * this.primerLanes) / 2 + (lane + 0.5) * this.primerRow;
  }

  inPrimerBuffer(lane, slot) {
    const y = this.primerY(lane);
    const via = [[982, SHOP.sealerY], [982, 102], [608, 102], [608, y]];
    return { x: SHOP.primerHead - (slot + 0.5) * this.primerPitch, y, scale: this.primerScale, via };
  }

  paintY(lane) {
    const lanes = this.plant.paintShop.paint_lanes;
    return (lanes > 3 ? 222 : 213) + (lane - (lanes - 1) / 2) * [0, 78, 62, 50][lanes - 1];
  }

  inPaintLane(lane, index) {
    return { x: 866 + index * 31, y: this.paintY(lane), scale: 0.82, via: [[834, this.paintY(lane)]] };
  }

  inLoop(share) {
    return { x: 962 - share * 330, y: SHOP.loopY, angle: 180, scale: 0.85, via: [[984, SHOP.loopY]] };
  }

  inRework(slot, waiting) {
    const pitch = Math.min(34, 204 / waiting);
    return { x: SHOP.primerHead - (slot + 0.5) * pitch, y: SHOP.reworkY, scale: 0.85, via: [[608, SHOP.loopY], [608, SHOP.reworkY]] };
  }

  /** The still drawing, and the group of each lane or place within it. An absent buffer has none. */
  draw() {
    if (this.absent && this.paintShop) {
      const way = track(`M${this.feedX} ${BOTTOM}V${SHOP.sealerY}H${SHOP.left}`);
      return { still: svg("g", {}, way, label(this.left + 2, 17, "Arriving", "heading minor"), this.#drawPaintShop()), lanes: [] };
    }
    const rack = this.rack?.draw();
    const lanes = rack?.places ?? (this.absent ? [] : this.plant.lanes.map((capacity, lane) => this.#drawLane(capacity, lane)));
    const [first, last] = [this.laneY(0), this.laneY(this.plant.lanes.length - 1)];
    const out = this.outside(0);
    const parts = this.paintShop
      ? [
          track(`M${this.feedX} ${TOP}V${BOTTOM - 10}H${this.railX}V${first}`),
          track(`M${this.exitX} ${last}V${Math.min(first, out.y)}M${this.exitX} ${out.y}H${SHOP.left}`),
          label(this.left + 2, 17, "Arriving", "heading minor"),
          label(this.left + 86, 17, "Body Buffer", "heading"),
          label(this.exitX - (rack ? 7 : 11), Math.min(out.y, first) - 9, "Exit"),
          this.#drawPaintShop(),
        ]
      : [
          track(`M${this.width} ${TOP + this.row / 2}H${RAIL_X}V${last}`),
          track(`M${this.exitX} ${first}V${last}M${this.exitX} ${out.y}H${this.width}`),
          label(86, TOP - 4, "← Arriving", "heading"),
          label(86, this.top - 2, this.absent ? "No buffer →" : "Buffer →", "heading"),
          label(this.exitX + 16, out.y - this.row / 2 - 4, "Gone out, the earliest in front →", "heading"),
        ];
    const through = this.plant.kinds.body !== "lanes" && track(`M${this.railX} ${first}H${this.exitX}`);
    return { still: svg("g", {}, parts, through, rack?.still ?? lanes), lanes };
  }

  #drawLane(capacity, lane) {
    const y = this.laneY(lane);
    const [length, height] = [capacity * this.pitch, this.row * 0.88];
    const slots = Array.from({ length: capacity - 1 }, (_, slot) => `M${this.end - (slot + 1) * this.pitch} ${y - height / 2}v${height}`);
    return svg(
      "g",
      { class: "lane", "data-lane": lane + 1 },
      track(`M${RAIL_X} ${y}H${this.exitX}`),
      svg("rect", { class: "bed", x: this.end - length, y: y - height / 2, width: length, height, rx: 4 }),
      svg("path", { class: "slots", d: slots.join("") }),
      svg("rect", { class: "sign", x: 59, y: y - Math.min(9, height / 2), width: 22 + this.wider, height: Math.min(18, height), rx: 4 }),
      svg("text", { class: "number", x: 70 + this.wider / 2, y, "font-size": Math.min(12, this.row * 0.8) }, this.signs[lane]),
      padlock(RAIL_X - 2, y),
    );
  }

  #drawPaintShop() {
    if (this.hall) return this.hall.draw();
    const { left, right, primerHead, sealerY, reworkY, loopY } = SHOP;
    const shop = this.plant.paintShop;
    const rows = Array.from({ length: this.primerLanes }, (_, lane) => this.primerY(lane));
    const booths = Array.from({ length: shop.paint_lanes }, (_, lane) => this.paintY(lane));
    const bed = (y, length, height) => svg("rect", { class: "bed", x: primerHead - length, y: y - height / 2, width: length, height, rx: 4 });
    return [
      box(left, TOP, right - left + 6, BOTTOM - TOP, "hall"),
      label(left, 17, "Paint Shop", "heading"),
      track(`M${left} ${sealerY}H982V102H608V${rows.at(-1)}`),
      rows.map((y) => track(`M608 ${y}H834`)),
      track(`M834 ${Math.min(rows[0], this.paintY(0))}V${reworkY}H608V${loopY}H984V${this.paintY(0)}H834`),
      booths.map((y) => track(`M834 ${y}H${y === booths.at(-1) ? 998 : 984}`)),
      box(612, sealerY - 15, 168, 30),
      box(798, sealerY - 15, 168, 30),
      label(614, sealerY - 20, "Sealer"),
      label(800, sealerY - 20, "Primer"),
      shop.primer_lanes > 0 && label(618, 126, "Primer Buffer"),
      shop.primer_lanes > 0 && rows.map((y) => bed(y, shop.primer_lane_slots * this.primerPitch, this.primerRow * 0.88)),
      booths.map((y, lane) => [box(847, y - 15, 131, 30), label(849, y - 19, `Paint lane ${lane + 1}`)]).flat(),
      shop.batch_limit && label(849, loopY - 31, `Purge after ${shop.batch_limit} cars`),
      bed(reworkY, 204, 22),
      label(618, reworkY - 16, "Rework lane"),
      label(849, loopY - 16, "← Back for repaint"),
    ].flat();
  }
}
