// Where a car's card stands in the picture.

const GAP = 12;

const overlap = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

/** Moves the card sideways, by as little as it takes to cover neither a lane's number nor its own car. */
export function keepCardClear(card, drawing, car) {
  card.style.translate = "";
  const frame = card.parentElement.getBoundingClientRect();
  const { left, right, top, bottom } = card.getBoundingClientRect();
  const obstacles = [...drawing.querySelectorAll(".number"), car]
    .map((element) => element.getBoundingClientRect())
    .filter((box) => box.width > 0 && overlap(box, { left: frame.left, right: frame.right, top, bottom }));
  const isClear = (shift) => {
    const moved = { left: left + shift, right: right + shift, top, bottom };
    return moved.left >= frame.left && moved.right <= frame.right && !obstacles.some((box) => overlap(box, moved));
  };
  const shifts = [0, ...obstacles.flatMap((box) => [box.right + GAP - left, box.left - GAP - right])];
  const least = shifts.sort((one, other) => Math.abs(one) - Math.abs(other)).find(isClear);
  if (least) card.style.translate = `${least}px`;
}
