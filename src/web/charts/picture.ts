const SVG = 'http://www.w3.org/2000/svg';
const MARGIN = 20;
const HEADING = 64;
const FOOTING = 44;
/** A saved picture has no style sheet, so it needs these written into each element. */
const STYLES = [
  ...['fill', 'fill-opacity', 'stroke', 'stroke-opacity', 'stroke-width', 'stroke-dasharray', 'opacity'],
  ...['font-family', 'font-size', 'font-weight', 'text-anchor', 'paint-order'],
];

function element(name: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const made = document.createElementNS(SVG, name);
  for (const [attribute, value] of Object.entries(attributes)) made.setAttribute(attribute, String(value));
  made.textContent = text;
  return made;
}

function standalone(chart: SVGSVGElement): SVGSVGElement {
  const copy = chart.cloneNode(true) as SVGSVGElement;
  const copies = [copy, ...copy.querySelectorAll('*')];
  for (const [index, original] of [chart, ...chart.querySelectorAll('*')].entries()) {
    const style = getComputedStyle(original);
    for (const name of STYLES) copies[index]?.setAttribute(name, style.getPropertyValue(name));
    for (const name of ['style', 'class', 'href', 'tabindex']) copies[index]?.removeAttribute(name);
  }
  return copy;
}

/** A card's chart under its title, with its legend and where its numbers came from. */
function compose(card: HTMLElement | null): { markup: string; width: number; height: number } {
  const chart = card?.querySelector<SVGSVGElement>('svg.chart');
  if (!card || !chart) throw new Error('There is no chart to save yet.');
  const box = chart.getBoundingClientRect();
  const width = Math.max(Math.ceil(box.width), 480) + 2 * MARGIN;
  const height = Math.ceil(box.height) + HEADING + FOOTING + MARGIN;
  const { backgroundColor, color, fontFamily } = getComputedStyle(card);
  const picture = element('svg', { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': fontFamily });
  const write = (text: string | null | undefined, x: number, y: number, size = 12): void =>
    picture.append(
      element('text', { x, y, fill: color, 'font-size': size, opacity: size > 12 ? 1 : 0.75 }, text ?? ''),
    );

  picture.append(element('rect', { width, height, fill: backgroundColor }));
  const synthetic = document.querySelector('.top .synthetic')?.textContent;
  const filters = [...document.querySelectorAll('.chip')].map(({ textContent }) => textContent);
  write([card.querySelector('h2')?.textContent, ...filters, synthetic].filter(Boolean).join(' · '), MARGIN, 30, 16);
  write(card.querySelector('.note')?.textContent, MARGIN, 49);
  const copy = standalone(chart);
  for (const [name, value] of Object.entries({ x: MARGIN, y: HEADING, width: box.width, height: box.height })) {
    copy.setAttribute(name, String(value));
  }
  picture.append(copy);
  let x = MARGIN;
  for (const swatch of card.querySelectorAll('.legend .swatch')) {
    const label = swatch.parentElement?.textContent ?? '';
    const fill = getComputedStyle(swatch).backgroundColor;
    picture.append(element('rect', { x, y: height - FOOTING - 5, width: 10, height: 10, rx: 2, fill }));
    write(label, x + 15, height - FOOTING + 4);
    x += 30 + label.length * 6.5;
  }
  write(card.dataset.basis, MARGIN, height - MARGIN + 4, 11);

  // A hashtag may hold characters that XML forbids.
  const markup = new XMLSerializer().serializeToString(picture).replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ');
  return { markup, width, height };
}

export async function toSvg(card: HTMLElement | null): Promise<Blob> {
  return new Blob([compose(card).markup], { type: 'image/svg+xml' });
}

export async function toPng(card: HTMLElement | null): Promise<Blob> {
  const { markup, width, height } = compose(card);
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([markup], { type: 'image/svg+xml' }));
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(2 * width, 2 * height);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: 'image/png' });
}
