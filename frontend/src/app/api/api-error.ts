/** A request that failed, with a sentence to show. Status 0 means that no answer came. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }

  static unreachable(): ApiError {
    return new ApiError(
      0,
      'Deputy cannot be reached. Check your connection, and that it is running.',
    );
  }

  static async from(response: Response): Promise<ApiError> {
    // A proxy's error page is not JSON.
    const body = (await response.json().catch(() => null)) as { message?: unknown } | null;
    const message =
      typeof body?.message === 'string'
        ? body.message
        : `Deputy answered with HTTP ${response.status}.`;
    return new ApiError(response.status, message);
  }
}

/** Whether the same request may succeed in a moment. */
export function isPassing(error: unknown): boolean {
  return !(error instanceof ApiError) || error.status === 0 || error.status >= 500;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
