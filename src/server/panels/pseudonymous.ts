import type { PanelName, ResultOf } from '../../api/panels.js';
import type { Pseudonyms } from '../../export/pseudonyms.js';
import { pseudonymousNames } from '../graph/accounts.js';

/** The panels where a field's name does not say that it holds an account. */
const SPECIAL: { [Name in PanelName]?: (result: ResultOf<Name>, pseudonyms: Pseudonyms) => ResultOf<Name> } = {
  // One pseudonym is enough for a byline.
  posts: (result, pseudonyms) => ({
    ...result,
    posts: result.posts.map((post) => pseudonyms.inValue({ ...post, name: post.author ? null : post.name })),
  }),
  graph: (result, pseudonyms) => {
    if (result.graph !== 'accounts') return result;
    const { id, label } = pseudonymousNames(pseudonyms);
    return {
      ...result,
      nodes: result.nodes.map((node) => ({ ...node, id: id(node.id), label: label(node.label) })),
      edges: result.edges.map((edge) => ({ ...edge, source: id(edge.source), target: id(edge.target) })),
    };
  },
};

export function pseudonymousPanel(name: PanelName, result: unknown, pseudonyms: Pseudonyms): unknown {
  return SPECIAL[name]?.(result as never, pseudonyms) ?? pseudonyms.inValue(result);
}
