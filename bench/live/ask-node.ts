/** Calls a method of the generated chain's node. */
export async function askNode<Result>(url: string, method: string, ...params: unknown[]): Promise<Result> {
  const response = await fetch(url, { method: 'POST', body: JSON.stringify({ id: 1, method, params }) })
  return ((await response.json()) as { result: Result }).result
}
