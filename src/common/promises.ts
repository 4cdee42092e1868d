/** Like `Promise.all`, but leaves nothing running when it rejects. */
export async function allOrFirstError<const Work extends readonly unknown[]>(
  work: Work,
): Promise<{ [Index in keyof Work]: Awaited<Work[Index]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
