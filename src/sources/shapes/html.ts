import { decodeHTML } from 'entities/decode';

/** The text of a post's HTML, with a line for each break and an empty line between paragraphs. */
export function htmlToText(html: string): string {
  const text = html
    .replace(/<br\b[^<>]*>|<\/li>/gi, '\n')
    .replace(/<\/(?:p|div|blockquote|pre|ul|ol|h\d)>/gi, '\n\n')
    .replace(/<\/?[a-z][^<>]*>/gi, '');
  return decodeHTML(text).trim();
}
