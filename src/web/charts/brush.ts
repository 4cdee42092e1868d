import { useState } from 'preact/hooks';
import type { Range } from '../../api/scope.js';

export interface TimeAxis extends Range {
  step: number;
  /** Where `from` and `to` are drawn, in pixels. */
  left: number;
  right: number;
}

type Pointer = PointerEvent & { currentTarget: HTMLElement };

export interface Brush {
  /** The start of the step under the pointer, or the keyboard's cursor. */
  cursor: number | undefined;
  selection: Range | undefined;
  handlers: object;
}

/** Picks a period by dragging, or with Shift and the arrow keys. A click, or Enter, picks one step. */
export function useBrush(
  { from, to, step, left, right }: TimeAxis,
  onPick: ((range: Range) => void) | undefined,
): Brush {
  const [{ cursor, anchor }, setState] = useState<{ cursor?: number; anchor?: number }>({});
  const clamp = (time: number): number => Math.min(Math.max(Math.floor(time / step) * step, from), to - step);
  const timeAt = ({ clientX, currentTarget }: Pointer): number =>
    clamp(from + ((clientX - currentTarget.getBoundingClientRect().left - left) / (right - left)) * (to - from));
  const between = (a: number, b: number): Range => ({ from: Math.min(a, b), to: Math.max(a, b) + step });
  const clear = (): void => setState({});
  const pick = (time: number): void => {
    onPick?.(between(anchor ?? time, time));
    clear();
  };

  const handlers = {
    onPointerDown: (event: Pointer) => {
      if (event.button !== 0) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      setState({ cursor: timeAt(event), anchor: onPick && timeAt(event) });
    },
    onPointerMove: (event: Pointer) => {
      if (timeAt(event) !== cursor) setState({ cursor: timeAt(event), anchor });
    },
    onPointerUp: (event: Pointer) => {
      // A finger cannot hover, so a tap only shows the numbers.
      if (event.pointerType === 'touch' && anchor === timeAt(event)) setState({ cursor });
      else if (anchor !== undefined) pick(timeAt(event));
    },
    onPointerLeave: ({ pointerType }: Pointer) => pointerType !== 'touch' && clear(),
    onPointerCancel: clear,
    onBlur: clear,
    onKeyDown: (event: KeyboardEvent) => {
      const at = cursor ?? to - step;
      const moves: Record<string, number> = { ArrowLeft: at - step, ArrowRight: at + step, Home: from, End: to };
      const target = moves[event.key];
      if (target !== undefined)
        setState({ cursor: clamp(target), anchor: event.shiftKey ? (anchor ?? at) : undefined });
      else if (event.key === 'Enter') pick(at);
      else if (event.key === 'Escape') clear();
      else return;
      event.preventDefault();
    },
  };
  return {
    cursor,
    selection: cursor !== undefined && anchor !== undefined ? between(anchor, cursor) : undefined,
    handlers,
  };
}
