/** Work that goes on in the background until it is stopped. */
export interface Job {
  /** Resolves once everything that was waiting at the time of the call is done. Rejects if the job has failed. */
  drain(): Promise<void>;
  /** Lets the step in hand finish, then stops. */
  stop(): Promise<void>;
  /** Settles when the job has stopped, and rejects if an error stopped it. */
  readonly done: Promise<void>;
}
