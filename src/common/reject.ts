/** Input that could not be read as a post, or a row that a sink refused. It is kept in the rejects file. */
export interface Reject {
  /** The file, source or sink. */
  origin: string;
  line?: number;
  cause: string;
  content: string;
}
